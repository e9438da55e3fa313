"""The correlation kernel against this machine's own rates, and the store against SQLite blobs."""

import sqlite3
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import fft

from noisemon.science import correlate as kernel
from noisemon.store.arrays import read_arrays, sync, write_rows


def cpu_s(work, repeats=3):
    times = []
    for _ in range(repeats):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def rates():
    """The kernel's least arithmetic, at the best rates measured here, over its actual time."""
    rng, stations, lag = np.random.default_rng(0), 96, 1000
    matrix, rows = np.ones((1024, 1024), np.complex64), rng.standard_normal((64, 8192), np.float32)
    product_rate = 8 * 1024**3 / cpu_s(lambda: matrix @ matrix)
    fft_rate = 20 * rows.size * 2.5 * 13 / cpu_s(lambda: [fft.rfft(rows) for _ in range(20)])
    print(
        f"Complex product {product_rate / 1e9:.0f} GFLOP/s, real FFT {fft_rate / 1e9:.0f} GFLOP/s"
    )
    first, second = np.triu_indices(stations, 1)
    for hours in (1, 24):
        series = rng.standard_normal((stations, 1, 18_000 * hours), np.float32)
        took_s = cpu_s(lambda series=series: kernel.correlate(series, first, second, lag))
        size = kernel._block_size(series.shape[2], lag, len(first) / stations)
        blocks = -(-series.shape[2] // (size - 2 * lag))
        product_s = 8 * len(first) * blocks * size / 2 / product_rate
        fft_s = (2 * stations * blocks + len(first)) * 2.5 * size * np.log2(size) / fft_rate
        print(
            f"{hours:2} h slots: {1e6 * took_s / len(first) / hours:.1f} us per pair-hour; "
            f"products at that rate would be {product_s / took_s:.0%} and FFTs {fft_s / took_s:.0%}"
        )


def storage():
    """Write and read back one slot of 25,000 pairs."""
    traces = np.random.default_rng(0).standard_normal((25_000, 1201), np.float32)

    def files():
        with tempfile.TemporaryDirectory() as folder:
            write_rows(Path(folder, "slot"), len(traces), [[traces]])
            sync(Path(folder, "slot"))
            read_arrays(Path(folder, "slot"))[0].sum()

    def blobs():
        with tempfile.TemporaryDirectory() as folder:
            db = sqlite3.connect(Path(folder, "slot"))
            db.executescript(
                "pragma journal_mode = wal; create table t (id integer primary key, b)"
            )
            with db:
                db.executemany("insert into t values (?, ?)", enumerate(map(bytes, traces)))
            np.frombuffer(b"".join(b for (b,) in db.execute("select b from t")), np.float32).sum()
            db.close()

    print(
        f"A slot of 25,000 pairs: {cpu_s(files):.2f} CPU s in a file, {cpu_s(blobs):.2f} in blobs"
    )


def main():
    rates()
    storage()
