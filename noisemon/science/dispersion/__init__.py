"""Surface-wave dispersion from correlations and earthquake records."""

from noisemon.science.dispersion.arrivals import Arrivals, ftan
from noisemon.science.dispersion.curve import Curve
from noisemon.science.dispersion.green import fold, greens_function

__all__ = ["Arrivals", "Curve", "fold", "ftan", "greens_function"]
