"""Hourly power spectra and their probability density (McNamara and Buland 2004)."""

from noisemon.science.noise.periods import STEPS_PER_OCTAVE, periods_of
from noisemon.science.noise.peterson import peterson_models
from noisemon.science.noise.probability import Density, density
from noisemon.science.noise.spectrum import PowerSpectrum, power_spectrum

__all__ = [
    "STEPS_PER_OCTAVE",
    "Density",
    "PowerSpectrum",
    "density",
    "periods_of",
    "peterson_models",
    "power_spectrum",
]
