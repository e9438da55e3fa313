"""What a user may choose about an inversion."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ShearOptions:
    """`moho_km` is a reference depth, searched within 5 km; without one, 18 to 60 km are.

    `monotonic` makes velocity rise down to the interface and across it. If None, it does so unless
    the curves clearly ask for a low-velocity zone. The two ratios of Vp to Vs default to those of
    Xie (2017, 5.6.1). `error` is the fraction taken for a velocity that has no sigma, and
    `least_error` the smallest that is believed.
    """

    moho_km: float | None = None
    monotonic: bool | None = None
    sediment_vp_vs: float = 2.0
    rock_vp_vs: float = 1.75
    error: float = 0.01
    least_error: float = 0.003
