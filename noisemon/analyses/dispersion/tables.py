"""The tables of dispersion measurements, and those by which the job knows what has changed."""

from typing import Any, NamedTuple

from noisemon.store.tables import Table, Time


class DispersionPoint(NamedTuple):
    """A pair's group or phase velocity at one period, by FTAN or by zero crossings."""

    station_a: str
    station_b: str
    wave: str
    kind: str
    method: str
    period_s: float
    velocity_km_s: float | None
    sigma_km_s: float | None
    snr: float | None
    accepted: bool
    reason: str | None
    """Why the point is rejected."""
    component: str
    """That of the stack which it was measured on: ZZ, RR or TT."""
    distance_km: float
    profile: str


DISPERSION = Table(
    "dispersion",
    "Each pair's current group and phase velocities. A rejected point keeps its reason.",
    DispersionPoint,
    key=("station_a", "station_b", "wave", "kind", "method", "period_s", "profile"),
)


class CurveStage(NamedTuple):
    """A pair's curves at one stage of its stack, with None wherever no velocity was accepted."""

    station_a: str
    station_b: str
    wave: str
    stage: int
    """How often the stack has grown by half since it held one slot."""
    time: Time
    stacked_s: float
    period_s: list[float]
    group_km_s: list[float | None]
    phase_km_s: list[float | None]
    profile: str


HISTORY = Table(
    "dispersion_history",
    "Each pair's accepted curves, each time that its stack has grown by half.",
    CurveStage,
    key=("station_a", "station_b", "wave", "profile", "stage"),
    span=("time", "time"),
)


class TripletTest(NamedTuple):
    """The figures that `Closure` describes, at one period, or the reason why there are none."""

    wave: str
    period_s: float
    triplets: int
    outliers: int
    mean_s: float | None
    scatter_s: float | None
    sigma_s: float | None
    initial_phase_rad: float | None
    initial_phase_sigma_rad: float | None
    reason: str | None
    profile: str


TRIPLETS = Table(
    "triplets",
    "Lin's test of phase times along three stations in line: bias, scatter and initial phase.",
    TripletTest,
    key=("wave", "period_s", "profile"),
)


class MeasuredStack(NamedTuple):
    """One component of a pair's total stack, as it was when it was last measured."""

    profile: str
    component: str
    pair_id: int
    stacked_s: float
    distance_km: float
    sketch: bytes
    """The stack's sketch, as float64."""
    measured: bytes
    """The (fields, periods) of its `Measured`, as float32."""


MEASURED = Table(
    "dispersion_measured",
    "What each stack gave before its cycles were fixed, and a sketch of the stack as it was then.",
    MeasuredStack,
    key=("profile", "component", "pair_id"),
    public=False,
)


class PublishedCurve(NamedTuple):
    """`digest` is the CRC-32 of the picks from which the pair's rows were last written."""

    profile: str
    wave: str
    station_a: str
    station_b: str
    digest: int


PUBLISHED = Table(
    "dispersion_published",
    "A digest of each curve's rows, so that only those that change are written.",
    PublishedCurve,
    key=("profile", "wave", "station_a", "station_b"),
    public=False,
)

ALL_TABLES: tuple[Table[Any], ...] = (DISPERSION, HISTORY, TRIPLETS, MEASURED, PUBLISHED)
"""Each has a `profile` column, by which a profile's results can be dropped together."""
