"""What the settings make of a profile: which stacks are measured, at what periods, and how."""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from noisemon.formats.curves import read_curve
from noisemon.science.arrays import Array
from noisemon.science.dispersion.correlation import Correlation
from noisemon.science.dispersion.curve import Curve
from noisemon.science.dispersion.green import sides
from noisemon.science.dispersion.measure import Measured
from noisemon.science.dispersion.periods import standard_periods
from noisemon.science.dispersion.selection import Criteria, Survey
from noisemon.settings.dispersion import DispersionSettings
from noisemon.store.pairs import Pairs
from noisemon.store.project import Project
from noisemon.store.stacks import Stacks

LAYOUT = 1
"""Raised whenever the fields of `Measured` or the sketches change."""

SLOWEST_FACTOR = 0.6
FASTEST_FACTOR = 1.1
"""By default the search goes beyond the profile's velocities by these factors, so that an arrival
at either limit still has its peak inside. A wider search admits more false peaks."""


class PlanIdentity(NamedTuple):
    """All that stored measurements depend on, besides the stacks. They are void once it changes."""

    layout: int
    fingerprint: str
    stack: str
    components: list[str]
    velocity_limits_km_s: list[float]
    period_s: list[float]
    shown: list[int]


@dataclass(frozen=True)
class Plan:
    """How a profile is measured. `shown` indexes those of the periods that are reported."""

    stacks: Stacks
    settings: DispersionSettings
    components: tuple[str, ...]
    period_s: Array
    shown: Array

    @classmethod
    def of(cls, project: Project, profile: str) -> "Plan":
        """Cycles are followed across the whole band, however few periods are asked for."""
        stacks = project.stacks(profile)
        settings = project.settings.dispersion
        short_s, long_s = stacks.profile.band_s
        standard_s = standard_periods((short_s, long_s))
        asked_s = settings.periods_s or standard_s
        shown_s = [period_s for period_s in asked_s if short_s <= period_s <= long_s]
        period_s = np.union1d(standard_s, shown_s)
        shown = np.flatnonzero(np.isin(period_s, shown_s))
        components = tuple(each for each in stacks.components if each in settings.components)
        return cls(stacks, settings, components, period_s, shown)

    @property
    def profile(self) -> str:
        """The profile's name."""
        return self.stacks.name

    @property
    def shown_period_s(self) -> Array:
        """The periods that are reported."""
        return np.asarray(self.period_s[self.shown])

    @property
    def velocity_limits_km_s(self) -> tuple[float, float]:
        """The slowest and fastest group velocity to search."""
        slow_km_s, fast_km_s = self.stacks.profile.velocity_km_s
        default_km_s = (SLOWEST_FACTOR * slow_km_s, FASTEST_FACTOR * fast_km_s)
        return self.settings.velocity_km_s or default_km_s

    @property
    def criteria(self) -> Criteria:
        """What a point needs to be accepted, from the settings of the same names."""
        names = [field.name for field in fields(Criteria)]
        return Criteria(**{name: getattr(self.settings, name) for name in names})

    @property
    def identity(self) -> PlanIdentity:
        """The criteria are no part of it, since every run judges the measurements afresh."""
        return PlanIdentity(
            layout=LAYOUT,
            fingerprint=self.stacks.profile.fingerprint,
            stack=self.settings.stack,
            components=list(self.components),
            velocity_limits_km_s=list(self.velocity_limits_km_s),
            period_s=self.period_s.tolist(),
            shown=self.shown.tolist(),
        )

    def components_of(self, wave: str) -> list[str]:
        """Those that hold the wave, with ZZ before RR."""
        return [component for component in self.components if wave_of(component) == wave]

    def column(self, component: str) -> int:
        """Where a component lies in the profile's sums."""
        return self.stacks.components.index(component)

    def correlation(self, trace: Array, distance_km: float) -> Correlation:
        """A two-sided stack, with the periods and velocities to search in it."""
        return Correlation(
            sides=sides(trace),
            rate_hz=self.stacks.lag_windows.rate_hz,
            distance_km=float(distance_km),
            band_s=self.stacks.profile.band_s,
            velocity_limits_km_s=self.velocity_limits_km_s,
        )

    def survey(self, component: str, pairs: Pairs, measured: Measured) -> Survey:
        """The measurements of these pairs, ready to be judged."""
        ends_deg = np.stack([pairs.lat_a, pairs.lon_a, pairs.lat_b, pairs.lon_b], axis=1)
        return Survey(component, self.period_s, pairs.distance_km, ends_deg, measured)


def wave_of(component: str) -> str:
    """Love waves move the ground across the path, and Rayleigh waves along it and upright."""
    return "love" if component == "TT" else "rayleigh"


def reference_of(project: Project, wave: str) -> Curve | None:
    """The user's curve that fixes the wave's cycles, if the settings name one."""
    settings = project.settings.dispersion
    path = settings.love_reference if wave == "love" else settings.rayleigh_reference
    return read_curve(project.resolve(path)) if path else None
