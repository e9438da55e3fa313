"""Accuracy of the three location methods on simulated waveforms, and of their ellipses.

Each trial draws a medium whose long paths differ by 3%, references 5 to 20 km from the source,
and remote stations 250 to 500 km away. The source radiates evenly from the surface, like Xie's
virtual events, or is a random fault up to 8 km deep. The catalogue is wrong by 10 km, 2 s, 20% in
depth and 10 degrees in each fault angle. The 1-D column uses the same code, on a tenth of the
trials, with the Green's functions of a uniform medium at the true mean velocity.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft, special

from noisemon.science.filters import band_gain, bandpass
from noisemon.science.geodesy import heading
from noisemon.science.location import Location, Point, Search
from noisemon.science.location.event_data import EventData
from noisemon.science.location.measure import EventRecord, PickSettings, measure_path
from noisemon.science.location.mechanism import double_couple
from noisemon.science.location.methods import locate_all
from noisemon.science.location.reference_paths import group_by_remote
from noisemon.settings.events import METHODS, EventSettings
from noisemon.simulate.earthquake import Earthquake
from noisemon.simulate.world import Anomaly, Medium, Site

RATE_HZ, BAND_S, LAG, LEAD_S = 1.0, (4.0, 30.0), 450, 100.0
TRUTH = Point(46.0, 9.0)
SEEDS = range(1000, 1300)
STACK_SNR, EVENT_SNR = 15, 30
"""Broadband peak over noise rms; for the event, at the median station."""


def ring(rng, count, near_km, far_km, prefix, jitter=0.3):
    azimuth_deg = (
        rng.uniform(0, 360) + (np.arange(count) + rng.uniform(-jitter, jitter, count)) * 360 / count
    )
    offsets_km = heading(azimuth_deg) * rng.uniform(near_km, far_km, (count, 1))
    return [Site(f"XX.{prefix}{k}", *TRUTH.moved(*km)) for k, km in enumerate(offsets_km)]


def uneven_medium(rng, spread=0.03):
    """Overlapping patches 40 to 150 km in radius, scaled to that spread among long paths."""
    places = [TRUTH.moved(*km) for km in rng.uniform(-550, 550, (40, 2))]
    patches = [Anomaly(*place, rng.uniform(40, 150), rng.normal(0, 0.03)) for place in places]
    ends = np.array([(site.lat, site.lon) for site in ring(rng, 24, 250, 500, "")]).T
    for _ in range(3):
        factor = Medium(anomalies=tuple(patches)).slowness_factor(*TRUTH, *ends)
        scale = spread / (factor.std() / factor.mean())
        patches = [replace(patch, change=patch.change * scale) for patch in patches]
    return Medium(anomalies=tuple(patches)), Medium(dvv=1 / factor.mean() - 1)


def noisy(trace, rms, rng):
    noise = bandpass(rng.standard_normal(trace.shape), RATE_HZ, BAND_S)
    return trace + noise * rms / noise.std()


def stack(a, b, medium, wave, factor, rng, snr=STACK_SNR):
    """The correlation of a diffuse field (Aki 1957), with noise."""
    frequency_hz = fft.rfftfreq(2048, 1 / RATE_HZ)[1:]
    length_km = Point(a.lat, a.lon).km_to(Point(b.lat, b.lon)) * factor
    phase = 2 * np.pi * frequency_hz * length_km / medium.phase_velocity(wave, 1 / frequency_hz)
    real = (
        special.j0(phase)
        if wave == "rayleigh"
        else 2 * special.j0(phase) - 2 * special.j1(phase) / phase
    )
    trace = np.roll(fft.irfft([0, *real * band_gain(frequency_hz, BAND_S, RATE_HZ / 2)]), LAG)
    return noisy(trace[: 2 * LAG + 1], np.abs(trace).max() / snr, rng)


def paths_between(references, remotes, medium, waves, pick_settings, rng, snr=STACK_SNR):
    paths = []
    for a in references:
        factors = medium.slowness_factor(
            a.lat, a.lon, *np.array([(b.lat, b.lon) for b in remotes]).T
        )
        for b, factor in zip(remotes, factors, strict=True):
            ends = [(site.station, Point(site.lat, site.lon)) for site in (a, b)]
            for wave in waves:
                correlation = stack(a, b, medium, wave, factor, rng, snr)
                paths.append(measure_path(*ends, wave, correlation, pick_settings))
    return paths


@dataclass(frozen=True)
class Trial:
    data: EventData
    uniform: Callable[[], EventData]
    tensor: np.ndarray
    origin_s: float


def draw(
    seed,
    remotes=12,
    references=5,
    horizontals=False,
    depths_km=None,
    event_snr=EVENT_SNR,
    sites=None,
):
    rng = np.random.default_rng(seed)
    medium, uniform = uneven_medium(rng)
    fault_deg = rng.uniform([0, 30, -180], [360, 90, 180])
    quake = Earthquake(0, *TRUTH, 0)
    if depths_km:
        quake = Earthquake(0, *TRUTH, rng.uniform(*depths_km), tuple(fault_deg))
    far, near = sites or ring(rng, remotes, 250, 500, "F"), ring(rng, references, 5, 20, "N")
    start, origin_s = TRUTH.moved(*10 * heading(rng.uniform(0, 360))), rng.normal(0, 2)
    depth_km = quake.depth_km * rng.lognormal(0, 0.2)
    pick_settings = PickSettings(RATE_HZ, BAND_S, (1.5, 4.5), depth_km=depth_km)
    motion = quake.motion(far, medium, RATE_HZ, BAND_S, 720, horizontals, LEAD_S + origin_s)
    records = {
        site.station: EventRecord(site.station, Point(site.lat, site.lon), -LEAD_S, samples)
        for site, samples in zip(far, noisy(motion, 1 / event_snr, rng), strict=True)
    }
    waves = ["rayleigh", "love"] if horizontals else ["rayleigh"]
    reference_paths = group_by_remote(paths_between(near, far, medium, waves, pick_settings, rng))
    data = EventData(start, reference_paths, records, pick_settings, Search())
    tensor = double_couple(*fault_deg + rng.normal(0, 10, 3))

    def with_uniform_model():
        flat = group_by_remote(
            paths_between(near, far, uniform, waves, pick_settings, rng, snr=1e3)
        )
        return replace(data, reference_paths=flat, search=Search(100, tolerance=np.inf))

    return Trial(data, with_uniform_model, tensor, origin_s)


def errors(trials, methods=METHODS, uniform=False):
    """For each method, rows of (error in km, major semi-axis, whether it holds the truth)."""
    found = {method: [] for method in methods}
    for trial in trials:
        data = trial.uniform() if uniform else trial.data
        for method, each in locate_all(data, methods, trial.tensor, EventSettings().model).items():
            if isinstance(each, Location):
                miss_km = each.epicentre.offset_km(*TRUTH)
                row = np.hypot(*miss_km), each.ellipse.major_km, each.ellipse.holds(*miss_km)
                found[method].append(row)
    return {method: np.array(rows).reshape(-1, 3) for method, rows in found.items()}


def main():
    print(
        "source  waves  refs  remote  method             located  mean km  1-D km  major km  held"
    )
    for faulted, horizontals, references, remote_counts in [
        (False, False, 1, (12, 4, 3)),
        (False, False, 4, (12, 4, 3)),
        (True, True, 4, (12, 4, 3)),
        (True, False, 1, (12,)),
    ]:
        methods = [m for m, on in zip(METHODS, (True, references > 2, faulted), strict=True) if on]
        for remotes in remote_counts:
            setting = remotes, references, horizontals, (0, 8) if faulted else None
            trials = [draw(seed, *setting) for seed in SEEDS]
            flat = errors(trials[: len(SEEDS) // 10], methods, uniform=True)
            for method, rows in errors(trials, methods).items():
                error_km, major_km, held = rows.mean(axis=0)
                print(
                    f"{'fault' if faulted else 'even':8}{'R, L' if horizontals else 'R':5}"
                    f"{references:6}{remotes:8}  {method:19}{len(rows):3}/{len(SEEDS):<3}"
                    f"{error_km:9.2f}{flat[method][:, 0].mean():8.1f}{major_km:10.2f}{held:6.0%}",
                    flush=True,
                )
    line = [Site(f"XX.{km}", *TRUTH.moved(km, km / 2)) for km in (-400, -250, 260, 330, 420)]
    (refusal,) = locate_all(draw(0, sites=line).data, METHODS[:1], None, ()).values()
    print(f"five stations on a line: {refusal.status}: {refusal}")
