"""A large project whose slots and hourly spectra are drawn directly, without records behind them.

The noise comes evenly from all around, so a pair's coherency is J0(2 pi f distance / velocity)
(Aki, 1957). Each slot adds the scatter of a correlation of its length.
"""

import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import fft, special

from benchmarks._array import PROFILE, write_array
from benchmarks._measure import NOISEMON, measure, options
from noisemon.analyses.channels import CHANNEL_HOURS, ChannelHour
from noisemon.analyses.channels.packing import STEP_OFFSET, pack_spectrum, unpack_spectra
from noisemon.analyses.registry import find_job
from noisemon.daemons.backfill import backfill
from noisemon.science.arrays import Array
from noisemon.science.corrections import Corrections
from noisemon.science.filters import band_gain
from noisemon.science.noise import PowerSpectrum
from noisemon.science.stack import Sums
from noisemon.science.window_power import slot_sums
from noisemon.simulate.network import START_NS
from noisemon.simulate.world import Medium
from noisemon.store.project import Project
from noisemon.store.stacking import SlotResult, Stacker
from noisemon.store.stacks import Stacks
from noisemon.times import DAY, HOUR, HOUR_S

NEAREST = 10
"""As many as the clock job uses by default. 1,000 stations then have about 5,600 pairs."""

RATE_HZ = 2.0

COHERENT_SHARE = 2 / 3
"""Of a station's power, that of the waves. It is the share in the simulator's default network."""

SHARED_LEVEL_SIGMA_DB = 1.0
OWN_LEVEL_SIGMA_DB = 0.5
"""How much the spectra vary from hour to hour: all together, and each at each period."""

FIRST_STEP_HOUR = 30
HOURS_BETWEEN_STEPS = 3
STEP_S = 1.5
"""The clocks that go wrong do so one after another, once they have a day of reference."""


class Size(NamedTuple):
    """The length and width of a project, and how many of its clocks step."""

    stations: int
    days: int
    faults: int


def ready_project(cache: Path, size: Size) -> Path:
    """The folder of a project in which all is done that the clock job needs, and nothing else."""
    folder = cache / f"slots{size.stations}x{size.days}x{size.faults}"
    done = folder / "ready"
    if done.exists():
        return folder
    shutil.rmtree(folder, ignore_errors=True)
    project = _first_hour(folder, size.stations)
    rng = np.random.default_rng(0)
    _draw_slots(project.stacks(), project.settings.stacks.reference_days, size, rng)
    table = project.table(CHANNEL_HOURS)
    with project.results.db.writing():
        table.put(_drawn_hours(table.rows(), size.days, rng))
    done.touch()
    return folder


def _first_hour(folder: Path, stations: int) -> Project:
    """One hour of real records registers the pairs, and gives each channel a row to copy."""
    write_array(folder, stations, RATE_HZ, hours=1)
    inputs = ["--inventory", folder / "stations.xml", "--archive", folder / "sds"]
    measure(*NOISEMON, "init", folder, *inputs, *options(PROFILE | {"pairs.nearest": NEAREST}))
    project = Project(folder)
    backfill(project, analysis=False)
    find_job("channels").run(project, START_NS + HOUR)
    return project


def _draw_slots(stacks: Stacks, reference_days: int, size: Size, rng: np.random.Generator) -> None:
    stacker = Stacker(stacks, reference_days)
    signatures, last_pair = stacks.signatures(START_NS)
    stepping = rng.choice(size.stations, size.faults, replace=False)
    step_hours = FIRST_STEP_HOUR + HOURS_BETWEEN_STEPS * np.arange(size.faults)
    coherency = _coherency(stacks)
    for day_ns in range(START_NS, START_NS + size.days * DAY, DAY):
        results = []
        for start_ns in range(day_ns, day_ns + DAY, HOUR):
            error_s = np.zeros(size.stations)
            error_s[stepping] = STEP_S * (start_ns >= START_NS + step_hours * HOUR)
            sums = _slot(stacks, coherency, error_s, rng)
            results.append(SlotResult(start_ns, sums.pair_ids, [sums], signatures, last_pair))
        stacker.commit(results, Corrections())


def _frequency_hz(stacks: Stacks) -> Array:
    return np.asarray(fft.rfftfreq(stacks.lag_windows.fft_size, 1 / RATE_HZ))


def _coherency(stacks: Stacks) -> Array:
    """(pairs, frequencies). It is left zero at zero frequency, where waves have no velocity."""
    frequency_hz = _frequency_hz(stacks)[1:]
    cycles_per_km = frequency_hz / Medium().phase_velocity("rayleigh", 1 / frequency_hz)
    bessel = special.j0(2 * np.pi * cycles_per_km * stacks.pairs.distance_km[:, None])
    return np.pad(COHERENT_SHARE * bessel, ((0, 0), (1, 0))).astype(np.complex64)


def _slot(stacks: Stacks, coherency: Array, error_s: Array, rng: np.random.Generator) -> Sums:
    """An hour's sums, when the stations' clocks are late by `error_s`."""
    pairs = stacks.pairs
    windows = stacks.lag_windows
    frequency_hz = _frequency_hz(stacks)
    shift_s = error_s[pairs.b] - error_s[pairs.a]
    shifted = shift_s != 0
    spectra = coherency.copy()
    spectra[shifted] *= np.exp(-2j * np.pi * frequency_hz * shift_s[shifted, None])

    # The mean of n cross-spectra has the variance 1 / n, half of it real and half imaginary.
    stretch_count = HOUR_S * RATE_HZ / windows.fft_size
    white = rng.standard_normal((len(pairs), 2 * len(frequency_hz)), np.float32)
    spectra += white.view(np.complex64) / np.float32(np.sqrt(2 * stretch_count))
    spectra *= HOUR_S * band_gain(frequency_hz, stacks.recipe.band_s, RATE_HZ / 2) ** 2

    circular = fft.irfft(spectra, windows.fft_size)
    traces = np.roll(circular, windows.max_lag_samples, axis=1)[:, None, : len(windows.lags_s)]
    seconds = np.full((len(pairs), 1), float(HOUR_S))
    return slot_sums(pairs.ids, traces.copy(), seconds, pairs.distance_km, windows)


def _drawn_hours(
    first_hours: list[ChannelHour], days: int, rng: np.random.Generator
) -> Iterator[ChannelHour]:
    """Each channel's first row again for every hour, with its spectrum a little changed."""
    spectra = [_unpacked(hour.spectrum) for hour in first_hours]
    for start_ns in range(START_NS, START_NS + days * DAY, HOUR):
        shared_db = rng.normal(0, SHARED_LEVEL_SIGMA_DB)
        for hour, spectrum in zip(first_hours, spectra, strict=True):
            power_db = rng.normal(spectrum.power_db + shared_db, OWN_LEVEL_SIGMA_DB)
            packed = pack_spectrum(PowerSpectrum(spectrum.first_step, power_db))
            yield hour._replace(start=start_ns, end=start_ns + HOUR, spectrum=packed)


def _unpacked(packed: bytes) -> PowerSpectrum:
    """The spectrum at all the steps that it has."""
    steps = np.arange(-STEP_OFFSET, STEP_OFFSET)
    (power_db,) = unpack_spectra([packed], steps)
    known = np.isfinite(power_db)
    return PowerSpectrum(int(steps[known][0]), power_db[known])
