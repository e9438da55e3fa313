"""Location by double differences against synthetics (Xie 2017, eq. 6.1).

The event's delay behind its synthetic holds the errors of place and of the model. A stack's
delay behind its own synthetic holds only that of the model, and is subtracted. Both delays are
phases of cross-spectra, so they are subtracted before any cycle has to be chosen.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.location.group_times import Calibrated, Key, Scene, fit
from noisemon.science.location.measure import Picks
from noisemon.science.location.mechanism import turned
from noisemon.science.location.modes import Layer, Mode, fundamental_mode
from noisemon.science.location.solution import Arrivals, Location, UnlocatedError, Wave
from noisemon.science.location.spectra import Spectra

_NODAL = 0.3
"""Below this share of the strongest radiation, a small error of mechanism flips the phase."""
_WORST_SCALE = 1.3
_TURN_DEG, _DEEPER = 11, 1.2
"""The standard errors assumed of a mechanism, about each axis, and of a depth."""
_WORST_CYCLES = 0.25
"""The mean residual, in cycles, of phases that have nothing to do with the synthetics."""


def locate_by_double_differences(
    scene: Scene,
    first: Location,
    picked: Mapping[Key, Picks],
    tensor: Array,
    layers: Sequence[Layer],
) -> Location:
    """`first`, the solution by group times, places the synthetics and so settles the cycles."""
    depth_km, waves = scene.measuring.depth_km, {wave for _, wave in picked}
    modes = {
        wave: [_scaled_mode(scene, layers, wave, km) for km in (depth_km, _DEEPER * depth_km)]
        for wave in waves
    }
    parts = [_difference(scene, k, own, first, modes[k[1]], tensor) for k, own in picked.items()]
    location = fit(parts, scene.start, scene.search)
    cycles = location.weight @ np.abs(location.residual_s / location.arrivals.period_s)
    apart_km = location.epicentre.km_to(first.epicentre)
    if cycles > _WORST_CYCLES * scene.search.tolerance:
        reason = f"the synthetics miss by {cycles:.2f} cycles"
    elif apart_km > 2 * scene.search.tolerance * (
        location.ellipse.major_km + first.ellipse.major_km
    ):
        reason = f"the solution lies {apart_km:.1f} km from that by group times"
    else:
        return location
    raise UnlocatedError("poor-fit", f"{reason}; the mechanism or the depth may be wrong")


def _scaled_mode(scene: Scene, layers: Sequence[Layer], wave: Wave, depth_km: float) -> Mode:
    """With velocities scaled to the stacks', since they carry the wave from source to reference."""
    short_s, long_s = scene.measuring.band_s
    mode = fundamental_mode(layers, wave, depth_km, (short_s / 1.5, long_s * 1.5))
    measured = np.concatenate([f.slowness_s_km for (_, w), f in scene.fans.items() if w == wave])
    scale = float(np.nanmedian(measured / mode.group_slowness_s_km(1 / scene.measuring.periods_s)))
    if not 1 / _WORST_SCALE < scale < _WORST_SCALE:
        reason = f"the layered model's {wave} waves are {scale:.2f} times as fast as the stacks'"
        raise UnlocatedError("skipped", reason)
    return replace(mode, phase_km_s=mode.phase_km_s / scale)


def _difference(
    scene: Scene, key: Key, picks: Picks, first: Location, modes: Sequence[Mode], tensor: Array
) -> Calibrated:
    """`modes` are for the source's depth, and for one standard error deeper."""
    mode = modes[0]
    (remote, wave), fan, record = key, scene.fans[key], scene.records[key[0]]
    epicentre, periods_s = first.epicentre, scene.measuring.periods_s
    ray, weight = epicentre.to(*record.place), fan.nearness(epicentre)
    spectra = Spectra(scene.measuring, max(np.nanmax(p.picks.time_s) for p in fan.paths))
    omega = 2 * np.pi * spectra.frequency_hz
    wavenumber = omega * mode.slowness_s_km(spectra.frequency_hz)

    def behind_model(trace: Array, start_s: float, own: Picks, distance_km: float) -> Array:
        synthetic = np.exp(-1j * (wavenumber * distance_km + np.pi / 4))
        return np.asarray(spectra.of(trace, start_s, own) * synthetic.conj())

    trace = record.trace(wave, epicentre)
    assert trace is not None
    source = mode.excitation(tensor, float(ray.azimuth_deg), spectra.frequency_hz)
    event = behind_model(trace, record.start_s, picks, float(ray.distance_km))
    event *= np.exp(1j * (omega * first.time_s - np.angle(source)))
    stacks = np.array([behind_model(p.green, 0, p.picks, p.distance_km) for p in fan.paths])
    double = spectra.gains * event * (np.nan_to_num(weight).T @ stacks).conj()

    usable = (
        picks.good & np.isfinite(weight[0]) & _radiates(mode, tensor, ray.azimuth_deg, periods_s)
    )
    lag_s = _lags_s(double, omega, periods_s, usable)
    slowness_s_km = mode.slowness_s_km(1 / periods_s)
    stack_snr = np.nansum(weight * [path.picks.snr for path in fan.paths], axis=0) + 1e-9
    sigma_s = periods_s / (2 * np.pi) * np.hypot(np.hypot(1 / picks.snr, 1 / stack_snr), 0.1)
    measured = periods_s, first.time_s + ray.distance_km * slowness_s_km + lag_s, slowness_s_km
    source_s = _phase_error(modes, tensor, float(ray.azimuth_deg), periods_s) * periods_s
    arrivals = Arrivals.at(remote, record.place, wave, *measured, sigma_s, source_s=source_s)
    return Calibrated(arrivals, fan.blend(weight, epicentre)[2])


def _phase_error(
    modes: Sequence[Mode], tensor: Array, azimuth_deg: float, periods_s: Array
) -> Array:
    """In cycles, from the errors of mechanism and depth. The mechanism is turned by twice its
    error, so that a nearby node shows."""
    stated, deeper = (mode.excitation(tensor, azimuth_deg, 1 / periods_s) for mode in modes)
    others = [
        modes[0].excitation(each, azimuth_deg, 1 / periods_s)
        for each in turned(tensor, 2 * _TURN_DEG)
    ]
    by_turn, by_depth = (np.angle(np.array(each) * stated.conj()) ** 2 for each in (others, deeper))
    return np.asarray(np.sqrt(by_turn.sum(axis=0) / 8 + by_depth) / (2 * np.pi))


def _radiates(mode: Mode, tensor: Array, azimuth_deg: Array, periods_s: Array) -> Array:
    around = [float(azimuth_deg), *range(0, 180, 15)]
    strength = np.abs([mode.excitation(tensor, each, 1 / periods_s) for each in around])
    return np.asarray(strength[0] > _NODAL * strength.max(axis=0) + 1e-6)


def _lags_s(double: Array, omega: Array, periods_s: Array, usable: Array) -> Array:
    """Each period's delay, on the cycle of the peak of the whole band's cross-correlation."""
    if not usable.any():
        return np.full(len(periods_s), np.nan)
    longest_s, step_s = periods_s[usable].max(), periods_s[usable].min() / 8
    trials_s = np.arange(-longest_s / 2, longest_s / 2, step_s)
    whole = (double[usable] / np.abs(double[usable]).sum(axis=1, keepdims=True)).sum(axis=0)
    correlation = (np.exp(1j * np.outer(trials_s, omega)) @ whole).real
    peak_s = trials_s[np.argmax(correlation * np.cos(np.pi * trials_s / longest_s))]
    rest_rad = np.angle(double @ np.exp(1j * omega * peak_s))
    return np.where(usable, peak_s - rest_rad * periods_s / (2 * np.pi), np.nan)
