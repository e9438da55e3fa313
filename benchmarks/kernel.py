"""The correlation kernel against this machine's own rates, and the store against SQLite blobs."""

import sqlite3
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.science.correlate import correlate
from noisemon.science.overlap_save import OverlapSave, cheapest_size
from noisemon.store.arrays import read_arrays, sync, write_rows
from noisemon.times import HOUR_S

REPEATS = 3

# The network of the backfill benchmark: 96 stations at 5 Hz, with 200 s of lag.
STATIONS = 96
RATE_HZ = 5
MAX_LAG_SAMPLES = 1000
SLOT_HOURS = (1, 24)

# Problems that are large enough for the libraries to reach their best rates.
MATRIX_ROWS = 1024
FFT_ROWS = 64
FFT_SAMPLES = 8192
FFT_CALLS = 20

FLOPS_PER_COMPLEX_PRODUCT = 8
"""A complex multiplication takes six operations, and adding its result two."""

# The slot of a thousand stations with 25 pairs each, at 2 Hz with 300 s of lag.
STORED_PAIRS = 25_000
STORED_LAGS = 1201


@dataclass(frozen=True)
class Rates:
    """What this machine does at best, in floating-point operations per second."""

    product: float
    fft: float


def least_cpu_s(work: Callable[[], object]) -> float:
    """The best of a few runs, since a busy host only ever adds time."""
    times_s = []
    for _ in range(REPEATS):
        began_s = time.process_time()
        work()
        times_s.append(time.process_time() - began_s)
    return min(times_s)


def real_fft_flops(size: int) -> float:
    """The customary count, 2.5 N log2 N."""
    return float(2.5 * size * np.log2(size))


def machine_rates(rng: np.random.Generator) -> Rates:
    """Time a large complex product, and many real transforms."""
    matrix = np.ones((MATRIX_ROWS, MATRIX_ROWS), np.complex64)
    rows = rng.standard_normal((FFT_ROWS, FFT_SAMPLES), np.float32)
    product_s = least_cpu_s(lambda: matrix @ matrix)
    fft_s = least_cpu_s(lambda: [fft.rfft(rows) for _ in range(FFT_CALLS)])
    return Rates(
        product=FLOPS_PER_COMPLEX_PRODUCT * MATRIX_ROWS**3 / product_s,
        fft=FFT_CALLS * FFT_ROWS * real_fft_flops(FFT_SAMPLES) / fft_s,
    )


def time_kernel(hours: int, rates: Rates, rng: np.random.Generator) -> None:
    """Print the kernel's time, and the shares that its least arithmetic would take at best."""
    first, second = np.triu_indices(STATIONS, 1)
    pair_count = len(first)
    samples = hours * HOUR_S * RATE_HZ
    series = rng.standard_normal((STATIONS, 1, samples), np.float32)
    took_s = least_cpu_s(lambda: correlate(series, first, second, MAX_LAG_SAMPLES))

    size = cheapest_size(samples, MAX_LAG_SAMPLES, pair_count / STATIONS)
    block_count = OverlapSave(size, MAX_LAG_SAMPLES).block_count(samples)
    frequency_count = size / 2
    product_flops = FLOPS_PER_COMPLEX_PRODUCT * pair_count * block_count * frequency_count
    # Each station's blocks are transformed narrow and wide, and each pair is transformed back.
    transform_count = 2 * STATIONS * block_count + pair_count
    product_s = product_flops / rates.product
    fft_s = transform_count * real_fft_flops(size) / rates.fft
    print(
        f"{hours:2} h slots: {1e6 * took_s / pair_count / hours:.1f} us per pair-hour; "
        f"products at that rate would be {product_s / took_s:.0%} and FFTs {fft_s / took_s:.0%}"
    )


def through_a_file(traces: Array) -> None:
    """Write and read back a slot as the store does."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "slot")
        write_rows(path, len(traces), [[traces]])
        sync(path)
        (stored,) = read_arrays(path)
        stored.sum()


def through_blobs(traces: Array) -> None:
    """Write and read back a slot as a row of SQLite for each pair."""
    with tempfile.TemporaryDirectory() as folder, closing(sqlite3.connect(f"{folder}/slot")) as db:
        db.execute("pragma journal_mode = wal")
        db.execute("create table slot (id integer primary key, trace)")
        with db:
            db.executemany("insert into slot values (?, ?)", enumerate(map(bytes, traces)))
        content = b"".join(blob for (blob,) in db.execute("select trace from slot"))
        np.frombuffer(content, np.float32).sum()


def time_storage() -> None:
    """Print what one large slot costs in either form."""
    traces = np.random.default_rng(0).standard_normal((STORED_PAIRS, STORED_LAGS), np.float32)
    file_s = least_cpu_s(lambda: through_a_file(traces))
    blobs_s = least_cpu_s(lambda: through_blobs(traces))
    print(f"A slot of {STORED_PAIRS:,} pairs: {file_s:.2f} CPU s in a file, {blobs_s:.2f} in blobs")


def main() -> None:
    """Print the figures of "The kernel and the store" in docs/performance.md."""
    rng = np.random.default_rng(0)
    rates = machine_rates(rng)
    print(
        f"Complex product {rates.product / 1e9:.0f} GFLOP/s, real FFT {rates.fft / 1e9:.0f} GFLOP/s"
    )
    for hours in SLOT_HOURS:
        time_kernel(hours, rates, rng)
    time_storage()
