"""The `noise_level` rule: one alert for a station that departs, one notice for the network."""

from dataclasses import dataclass

import numpy as np

from noisemon.alerts.lifecycle import Finding, Kind, open_alerts, update_alerts
from noisemon.analyses.channels import CHANNEL_HOURS, revised_stations
from noisemon.analyses.health.levels import Learnt, learnt_baseline, read_levels, watched_bands
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.baseline import among_neighbours, lasting, limits, strain
from noisemon.science.robust import median
from noisemon.store.project import Project
from noisemon.store.tables import Row
from noisemon.times import DAY, HOUR, floor_to, iso

_RULE, _NETWORK_RULE = "noise_level", "network_noise"
_LONG_FACTOR, _NETWORK_FACTOR = 4, 3
_STAYING = 0.5
"""An alert stays while this share of what raised it remains."""
_MICROSEISM_BAND, _DEAD_DB = 2, -30
_GAIN_SPREAD = 0.2
_CLEAR_S, _SETTLE_S = 3 * 3600, 2 * 86400


@dataclass(frozen=True)
class _Window:
    """Departures and excesses are (channels, hours, bands), and strains (channels, bands)."""

    learnt: Learnt
    bands: list[int]
    end_ns: int
    departure_db: Array
    excess_db: Array
    strain: Array


def watch_noise(project: Project, now_ns: int) -> None:
    """Every hour since the last run is judged, so long slots miss nothing."""
    db, end_ns = project.results.db, floor_to(now_ns, HOUR)
    if not watched_bands(project):
        raise NotEnoughDataError("noise.band_s holds no whole octave, such as 4 to 8 s")
    first_ns = max(db.recall("noise_judged", end_ns - HOUR), end_ns - DAY) + HOUR
    db.remember("noise_judged", end_ns)
    hours = range(min(first_ns, end_ns), end_ns + 1, HOUR) if CHANNEL_HOURS.exists(db) else ()
    if not sum(_judge(project, hour_ns, now_ns) for hour_ns in hours):
        raise NotEnoughDataError("learning: it takes a day of spectra at two stations")


def _judge(project: Project, end_ns: int, now_ns: int) -> bool:
    """Returns whether any station got a verdict."""
    learnt = learnt_baseline(project, end_ns - project.settings.noise.window_h * HOUR)
    if learnt is None:
        return False
    alerts = sorted(open_alerts(project, _RULE), key=lambda alert: alert["id"])
    stations, known = learnt.stations, {alert["station"]: alert for alert in alerts}
    sound = ~np.isin(stations, list(known))
    windows = _windows(project, learnt, sound, end_ns)
    findings: dict[str, Finding] = {}
    for window in windows:  # the longer one has the last word, unless it has yet to see the worst
        for station in set(stations[(window.strain >= 1).any(axis=1)].tolist()):
            found = _finding(window, stations == station, known.get(station))
            if found.evidence["broad"] >= findings.get(station, found).evidence["broad"]:
                findings[station] = found
    judged = set(stations[np.isfinite(windows[0].strain).any(axis=1)].tolist())
    held = {station for station, alert in known.items() if _stays(alert, windows[0])}
    held -= findings.keys()
    gone = known.keys() - project.metadata.sites().keys()
    ordered = [findings[station] for station in sorted(findings)]
    update_alerts(project, _RULE, now_ns, ordered, judged - held | gone, 0, _CLEAR_S, _SETTLE_S)
    if len(judged) > 1:
        witnesses = windows[1].departure_db[sound & learnt.vertical]
        notices = _notice(project, witnesses, end_ns)
        update_alerts(project, _NETWORK_RULE, now_ns, notices, clear_after_s=86400)
    return bool(judged)


def _windows(project: Project, learnt: Learnt, sound: Array, end_ns: int) -> list[_Window]:
    """The short one and the long one."""
    settings, bands = project.settings.noise, watched_bands(project)
    longest = _LONG_FACTOR * settings.window_h
    levels = read_levels(project, end_ns - longest * HOUR, end_ns, learnt.keys)
    if revised := revised_stations(project):
        levels[np.isin(learnt.stations, list(revised))] = np.nan
    departure = levels - learnt.baseline.usual_db[:, (end_ns // HOUR + np.arange(-longest, 0)) % 24]
    excess = departure - among_neighbours(departure, learnt.neighbours, sound)
    windows = []
    lengths = settings.window_h, longest
    for hours, limit in zip(lengths, limits(learnt.baseline, settings.threshold_db), strict=True):
        parts = departure[:, -hours:], excess[:, -hours:]
        strains = strain(*parts, limit, settings.threshold_db)
        windows.append(_Window(learnt, bands, end_ns, *parts, strains))
    return windows


def _stays(alert: Row, window: _Window) -> bool:
    """Whether the band that was blamed is still strained, or lacks a verdict on a sensor in use."""
    channel, band = alert["evidence"]["channel"], alert["evidence"]["band"]
    if band not in window.bands:
        return False
    strains = window.strain[window.learnt.channels == channel, window.bands.index(band)]
    if np.isfinite(strains).any():
        return bool((strains >= _STAYING).any())
    seen = window.learnt.channels[np.isfinite(window.strain).any(axis=1)].tolist()
    return any(name[:-1] == channel[:-1] and name != channel for name in seen)


def _finding(window: _Window, own: Array, alert: Row | None) -> Finding:
    """It tells of the station's most strained channel and band, the microseism before others.

    A change there is "broad". It is news even at a station that has long had another alert.
    """
    strains = np.where(own[:, None], np.nan_to_num(window.strain), 0)
    telling = strains * (np.array(window.bands) == _MICROSEISM_BAND)
    broad = bool(telling.max() >= 1)
    row, column = np.unravel_index((telling if broad else strains).argmax(), strains.shape)
    channel, hourly = str(window.learnt.channels[row]), window.excess_db[row, :, column]
    excesses = median(window.excess_db[row], axis=0)
    excess, departure = float(excesses[column]), median(window.departure_db[row], axis=0)[column]
    by_band = {k: float(db) for k, db in zip(window.bands, excesses, strict=True) if db == db}
    dead, gain = by_band.get(_MICROSEISM_BAND, 0) <= _DEAD_DB, _gain(by_band, excess)
    broad |= bool(alert and alert["evidence"]["broad"])
    if alert and broad != alert["evidence"]["broad"] and window.end_ns - alert["onset"] > DAY:
        alert = None
    hours = len(hourly) - int(np.argmax(hourly / excess >= 0.5))
    onset_ns = alert["onset"] if alert else window.end_ns - hours * HOUR
    others = sorted(set(window.learnt.channels[(strains >= 1).any(axis=1)].tolist()) - {channel})
    message = (
        f"{channel} is {abs(excess):.1f} dB too {'loud' if excess > 0 else 'quiet'} at "
        f"{_periods(window.bands[column])}, since {iso(onset_ns)}: it is {departure:+.1f} dB from "
        f"its baseline, and its neighbours {departure - excess:+.1f} dB from theirs."
    )
    if dead:
        message += " It has lost the microseism, so it is probably not recording ground motion."
    elif gain and window.bands[column] == _MICROSEISM_BAND:
        message += f" Most bands moved alike, as with about {gain:g} times the stated gain."
    message += f" Also affected: {', '.join(others)}." * bool(others)
    evidence = {"channel": channel, "band": window.bands[column], "broad": broad}
    evidence |= {"other_channels": others}
    evidence |= {"excess_db": {_periods(k): round(db, 1) for k, db in by_band.items()}}
    kind: Kind = alert["kind"] if alert else "dead_channel" if dead else "noise_level"
    subject = alert["subject"] if alert else "broad" * broad
    station = str(window.learnt.stations[row])
    return Finding(kind, station, onset_ns, round(excess, 1), message, "warning", subject, evidence)


def _gain(by_band: dict[int, float], excess_db: float) -> float | None:
    """The factor, if most bands have moved as this one has."""
    bands_db = np.array(list(by_band.values()))
    alike = bands_db[np.abs(bands_db - excess_db) <= _GAIN_SPREAD * abs(excess_db)]
    if len(alike) < max(3, len(bands_db) / 2):
        return None
    return float(f"{10 ** (excess_db / 20):.2g}")


def _notice(project: Project, departure_db: Array, end_ns: int) -> list[Finding]:
    """A lasting rise of the median of these channels. It tells of the highest so far."""
    settings, known = project.settings.noise, open_alerts(project, _NETWORK_RULE)
    hours = _NETWORK_FACTOR * settings.window_h
    recent = departure_db[:, -hours:]
    if len(recent) < 2:
        return []
    common = np.where(np.isfinite(recent).sum(axis=0) >= 2, median(recent, axis=0), np.nan)
    rise = np.nan_to_num(lasting(common[None])[0])
    if rise.max() < settings.network_db * (_STAYING if known else 1):
        return []
    onset_ns = known[0]["onset"] if known else end_ns - hours * HOUR
    peak = {"rise_db": round(float(rise.max()), 1), "band": watched_bands(project)[rise.argmax()]}
    if known and known[0]["evidence"]["rise_db"] > peak["rise_db"]:
        peak = known[0]["evidence"]
    message = (
        f"The whole network's noise has risen since {iso(onset_ns)}, by {peak['rise_db']} dB at "
        f"{_periods(int(peak['band']))}, as in a storm or after a great earthquake."
    )
    direction = project.results.db.recall("noise_direction")
    if direction and abs(end_ns - direction["time"]) <= DAY:
        message += (
            f" At {direction['period_min_s']:g} to {direction['period_max_s']:g} s it now comes "
            f"from azimuth {direction['azimuth_deg']:.0f} degrees."
        )
    return [Finding("noise_level", None, onset_ns, peak["rise_db"], message, "notice", "", peak)]


def _periods(band: int) -> str:
    return f"{2.0**band:.3g} to {2.0 ** (band + 1):.3g} s"
