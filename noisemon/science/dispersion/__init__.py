"""Surface-wave dispersion from correlations and earthquake records.

Frequency-time analysis (FTAN) of one trace runs through these modules:

    bank        Gaussian filters make an image of the trace, in time and frequency.
    ridge       One arrival is followed through the image.
    matched     A phase-matched filter compresses that arrival to a pulse, and measures it again.
    arrivals    Group times and phases are read off at the periods that are wanted.

A network's correlations go on through these:

    view        Each correlation is folded, unless one side alone is much clearer.
    measure     Each path by itself gets FTAN and the zero crossings of its spectrum.
    selection   All paths together get their cycles, their velocities, and a verdict on each point.
    triplets    Stations in line test the phase velocities against each other.

Throughout, `omega` is an angular frequency in rad/s, and `kr` is the phase in radians that a wave
gains along a path: omega times distance over phase velocity. A difference "in ln" is one between
natural logarithms, so 0.05 is about 5%. A threshold that names no source is empirical, and its
docstring says what it trades off.
"""

from noisemon.science.dispersion.arrivals import Arrivals, ftan
from noisemon.science.dispersion.curve import Curve
from noisemon.science.dispersion.green import fold, greens_function

__all__ = ["Arrivals", "Curve", "fold", "ftan", "greens_function"]
