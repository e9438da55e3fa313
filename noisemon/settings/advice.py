"""Settings that suit a network's size and sample rates."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from noisemon.science.geodesy import geodesics
from noisemon.science.pairing import PairRule, choose_pairs
from noisemon.science.sensors import Epoch
from noisemon.settings.file import merged

_ALL_PAIRS_UP_TO = 100
_NEAREST, _REMOTE = 24, 8
_STACK_BUDGET_BYTES = 20e9

# The typical distance to the third-nearest station, in km, up to which each row applies;
# then the sampling rate, the band, and the range of surface-wave velocities.
_SCALES = (
    (1.0, 25.0, (0.1, 2.0), (0.15, 3.0)),
    (6.0, 10.0, (0.25, 5.0), (0.4, 3.5)),
    (20.0, 5.0, (0.5, 12.0), (1.0, 4.0)),
    (250.0, 2.0, (2.0, 30.0), (1.5, 4.5)),
    (800.0, 1.0, (4.0, 60.0), (2.0, 4.5)),
    (np.inf, 0.5, (8.0, 150.0), (2.5, 5.0)),
)


def advise(epochs: Sequence[Epoch], given: dict[str, Any]) -> dict[str, Any]:
    """`given`, with the profiles, pair rule and retention filled in around it."""
    sites = {epoch.station: (epoch.lat, epoch.lon) for epoch in epochs}
    lat, lon = np.array(list(sites.values())).T
    small = len(sites) <= _ALL_PAIRS_UP_TO
    rule = PairRule(everything=small, nearest=_NEAREST)
    a, b = np.array(sorted(choose_pairs(lat, lon, rule)), int).reshape(-1, 2).T
    distance_km = geodesics(lat[a], lon[a], lat[b], lon[b]).distance_km
    asked: dict[str, Any] = {"main": {}} | _table(given.get("profiles"))
    profiles = {
        name: _profile(epochs, _spacing_km(lat, lon), distance_km.max(initial=0), _table(chosen))
        for name, chosen in asked.items()
    }
    advice: dict[str, Any] = {"profiles": profiles}
    if not {"all", "nearest", "max_distance_km", "list"} & set(_table(given.get("pairs"))):
        advice["pairs"] = {"all": True} if small else {"nearest": _NEAREST, "remote": _REMOTE}
    advice["retention"] = _retention(profiles, len(a), _table(given.get("retention")))
    return merged(advice, given)


def _table(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _number(chosen: dict[str, Any], key: str, default: float, item: int | None = None) -> float:
    """The user's value if it is a usable number. Validation reports it later if it is not."""
    value = chosen.get(key)
    if item is not None:
        value = value[item] if isinstance(value, list) and len(value) == 2 else None
    return value if isinstance(value, int | float) and 0 < value < 1e9 else default


def _spacing_km(lat: Any, lon: Any) -> float:
    rank = min(3, len(lat) - 1)
    nearby = [
        np.sort(geodesics(*site, lat, lon).distance_km)[rank] for site in zip(lat, lon, strict=True)
    ]
    return float(np.median(nearby)) or 50.0


def _profile(
    epochs: Sequence[Epoch], spacing_km: float, longest_km: float, chosen: dict[str, Any]
) -> dict[str, Any]:
    fastest: dict[str, float] = {}
    for epoch in epochs:
        if epoch.rate_hz:
            fastest[epoch.station] = max(epoch.rate_hz, fastest.get(epoch.station, 0))
    recorded_hz = float(np.median(list(fastest.values()))) if fastest else np.inf
    fitting = [row for row in _SCALES if row[0] >= spacing_km]
    _, rate, (short, long), velocity = next(
        (row for row in fitting if row[1] <= 2.01 * recorded_hz), fitting[-1]
    )
    rate = min(rate, float(f"{recorded_hz:.2g}"))
    wanted_short = _number(chosen, "band_s", np.inf, item=0)
    if wanted_short * rate < 2.5:
        rate = min((row[1] for row in _SCALES if row[1] * wanted_short >= 2.5), default=100.0)
    rate = _number(chosen, "sampling_rate_hz", rate)
    short = max(short, float(f"{3 / min(rate, recorded_hz):.2g}") if short * rate < 2.5 else 0)
    long = max(long, 5 * short)

    slot_s = _number(chosen, "slot_s", 3600)
    longest_s = _number(chosen, "band_s", long, item=1)
    needed_s = max(1.25 * longest_km / velocity[0] + 4 * longest_s, 10 * longest_s)
    step_s = 10 ** np.floor(np.log10(needed_s)) / 2
    lag_s = float(np.ceil(needed_s / step_s) * step_s)
    window_s = max(1800, 2 * _number(chosen, "max_lag_s", lag_s), 20 * longest_s)
    window_s = _number(chosen, "window_s", min(window_s, slot_s))
    three = {
        epoch.station for epoch in epochs if not epoch.is_vertical and "*" not in epoch.channel
    }
    stations = len({epoch.station for epoch in epochs})
    return {
        "sampling_rate_hz": rate,
        "band_s": [short, min(long, window_s / 4)],
        "window_s": window_s,
        "overlap": 0.5,
        "slot_s": slot_s,
        "max_lag_s": min(lag_s, window_s / 2),
        "components": "ZNE" if 2 * len(three) > stations and stations <= 30 else "Z",
        "normalisation": "running-mean",
        "velocity_km_s": list(velocity),
    }


def _retention(profiles: dict[str, Any], pairs: int, chosen: dict[str, Any]) -> dict[str, int]:
    """As many days as fit the budget, within what the analyses need and can use."""
    day_bytes = slot_bytes = 1.0
    for profile in profiles.values():
        components = 9 if profile["components"] == "ZNE" else 1
        stack = 8 * pairs * components * profile["max_lag_s"] * profile["sampling_rate_hz"]
        day_bytes += stack
        slot_bytes += stack * 86400 / profile["slot_s"]
    day_days = int(_number(chosen, "day_days", np.clip(_STACK_BUDGET_BYTES / day_bytes, 100, 800)))
    slot_days = int(_number(chosen, "slot_days", np.clip(_STACK_BUDGET_BYTES / slot_bytes, 4, 100)))
    if "slot_days" in chosen:
        return {"day_days": max(day_days, slot_days)}
    return {"slot_days": min(slot_days, day_days), "day_days": day_days}
