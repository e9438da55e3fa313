"""Mean phase velocity and attenuation from azimuthally averaged coherency (Chen 2014, 2.2)."""

from dataclasses import dataclass, replace

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.filters import ramp
from noisemon.science.sources.gather import Gather

MODELS = ("near-field", "far-field")
"""Sources everywhere give J0(kr) exp(-alpha r) (eq. 2.15); distant ones J0(kr) / I0(alpha r)
(eq. 2.16)."""
LEAST_PAIRS = 28

_MOST_PAIRS = 600
_MOST_WAVELENGTHS = 15
_SECTORS = 4
_NEIGHBOURS = np.array([1.0, 0.92, 0.96, 1.04, 1.08])
_DECAYS = np.linspace(0, 3, 151) ** 2
"""Trial values of alpha times the longest distance."""


@dataclass(frozen=True)
class CoherencyFit:
    """One model at one period. `explained` is the share of the coherency's variance.

    `lead` is how much better it fits than the other model, in standard errors. `rival` is how well
    the next best velocity does, relative to this one. `distance_km` and `coherency` go by pair,
    with the latter scaled to 1 at zero distance. `loss` is the share of the coherency
    that attenuation takes at the longest distance.
    """

    model: str
    period_s: float
    velocity_km_s: float
    sigma_km_s: float
    alpha_per_km: float
    sigma_per_km: float
    explained: float
    lead: float
    rival: float
    loss: float
    distance_km: Array
    coherency: Array

    def curve(self, distance_km: Array) -> Array:
        from scipy import special

        phase = 2 * np.pi * distance_km / (self.period_s * self.velocity_km_s)
        return np.asarray(special.j0(phase) * _decay(self.model, self.alpha_per_km * distance_km))


def _decay(model: str, alpha_r: Array) -> Array:
    return np.exp(-alpha_r) if model == "near-field" else 1 / np.i0(alpha_r)


def fit_coherency(gather: Gather, period_s: float) -> list[CoherencyFit]:
    """Both models, the better one first, fitted to the real spectra of the pairs.

    Pairs are weighted so that each sector of azimuth counts alike, which makes the fit one to the
    azimuthal average (eq. 2.19). Five frequencies within 8% share the attenuation. Each has its
    own amplitude, which takes up local noise. Uncertainties come from leaving out each station.
    """
    from scipy import special

    gather = _within_reach(gather, period_s)
    distance_km, weights = gather.distance_km, _azimuthal_weights(gather)
    frequency_hz = _NEIGHBOURS / period_s
    spectra = _real_spectra(gather, frequency_hz)
    slow, fast = gather.velocity_km_s
    step = period_s / distance_km.max() / 24
    slowness = np.arange(1 / (1.15 * fast), 1 / slow + step, min(step, 0.005 / fast))
    bessels = special.j0(2 * np.pi / period_s * slowness[:, None] * distance_km)
    match = _match(bessels, spectra[0], weights[None])[0]
    nearby = slowness[match.argmax()] * np.linspace(0.96, 1.04, 81)
    bessels = special.j0(2 * np.pi * frequency_hz[:, None, None] * nearby[:, None] * distance_km)

    stations = gather.stations[:, None]
    subsets = np.vstack([weights, weights * (gather.a != stations) * (gather.b != stations)])
    picks = np.array(
        [_match(*x, subsets).argmax(axis=1) for x in zip(bessels, spectra, strict=True)]
    )
    velocity = (1 / nearby[picks]).mean(axis=0)
    shapes = bessels[np.arange(len(picks)), picks[:, 0]]
    alpha = _DECAYS / distance_km.max()
    fits, explained = [], []
    for model in MODELS:
        decay = _decay(model, alpha[:, None] * distance_km)
        gain = np.sum(
            [_match(decay * s, y, subsets) for s, y in zip(shapes, spectra, strict=True)], axis=0
        )
        best = gain.argmax(axis=1)
        fitted = decay[best[0]] * shapes[0]
        amplitude = (weights * fitted) @ spectra[0] / (weights @ fitted**2)
        explained.append(gain.max(axis=1) / (subsets @ (spectra**2).sum(axis=0)))
        resolution = np.gradient(alpha)[best[0]]
        fits.append(
            CoherencyFit(
                model,
                period_s,
                *_jackknife(velocity, 1e-3 * velocity[0]),
                *_jackknife(alpha[best], resolution),
                explained=float(explained[-1][0]),
                lead=0.0,
                rival=_rival(match),
                loss=float(1 - decay[best[0]].min()),
                distance_km=distance_km,
                coherency=spectra[0] / amplitude,
            )
        )
    near, far = np.log(np.maximum(1 - np.array(explained), 1e-9))
    lead, sigma = _jackknife(far - near, 1e-9)
    fits = [replace(fit, lead=sign * lead / sigma) for fit, sign in zip(fits, (1, -1), strict=True)]
    return sorted(fits, key=lambda fit: -fit.lead)


def _within_reach(gather: Gather, period_s: float) -> Gather:
    wavelength_km = period_s * float(np.mean(gather.velocity_km_s))
    gather = gather.rows(gather.distance_km < _MOST_WAVELENGTHS * wavelength_km)
    if len(gather) < LEAST_PAIRS:
        raise NotEnoughDataError(
            f"the array is too sparse: coherency needs {LEAST_PAIRS} pairs within "
            f"{_MOST_WAVELENGTHS} wavelengths, and there are {len(gather)}"
        )
    if gather.distance_km.max() < wavelength_km:
        raise NotEnoughDataError("the array is less than a wavelength across")
    return gather.thinned(_MOST_PAIRS)


def _azimuthal_weights(gather: Gather) -> Array:
    """Larger with distance too, where J0 is small and the evidence of attenuation lies."""
    sector = (gather.azimuth_deg % 180 * _SECTORS / 180).astype(int) % _SECTORS
    counts = np.bincount(sector, minlength=_SECTORS)
    if counts.min() < 2:
        raise NotEnoughDataError("the pairs do not cover all azimuths, so there is no average")
    return np.asarray(np.sqrt(gather.distance_km) / counts[sector])


def _real_spectra(gather: Gather, frequency_hz: Array) -> Array:
    """(frequencies, pairs), without the lags after the surface wave, which hold only noise."""
    period_s = 1 / frequency_hz[0]
    end_s = gather.distance_km[:, None] / gather.velocity_km_s[0] + 4 * period_s
    traces = gather.traces * ramp((end_s - np.abs(gather.lags_s)) / (2 * period_s))
    spectra = np.cos(2 * np.pi * frequency_hz[:, None] * gather.lags_s) @ traces.T
    return np.asarray(spectra / np.abs(spectra).max())


def _match(shapes: Array, values: Array, weights: Array) -> Array:
    """(weightings, shapes): the variance that each shape explains, with a positive amplitude."""
    overlap = np.maximum((weights * values) @ shapes.T, 0)
    return np.asarray(overlap**2 / (weights @ (shapes**2).T + 1e-300))


def _rival(match: Array) -> float:
    padded = np.pad(match, 1)
    peaks = np.sort(match[(match > padded[:-2]) & (match >= padded[2:])])
    return float(peaks[-2] / peaks[-1]) if len(peaks) > 1 else 0.0


def _jackknife(values: Array, floor: float) -> tuple[float, float]:
    """The first value, and its standard error from the others."""
    return float(values[0]), float(np.hypot(values[1:].std() * (len(values) - 2) ** 0.5, floor))


def doubts(fit: CoherencyFit, contrast: float, known_model: str | None = None) -> list[str]:
    """Why the data do not support this attenuation. `contrast` is that of `Direction`."""
    undecided = known_model is None and abs(fit.lead) < 2
    excluded = fit.lead <= -2 if known_model is None else fit.model != known_model
    weak = fit.alpha_per_km < 3 * fit.sigma_per_km or fit.loss < 0.2
    checks = {
        "the other source model applies": excluded,
        "the data do not tell near sources from far ones, so the model must be named": undecided,
        f"the model explains only {fit.explained:.0%} of the coherency": fit.explained < 0.6,
        "another velocity fits almost as well": fit.rival > 0.7,
        f"the noise is {contrast:.1f} times its mean from one direction": contrast > 2,
        "the decay across the array is too small to measure": weak,
    }
    return [message for message, applies in checks.items() if applies]
