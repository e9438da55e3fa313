"""How a station's sensor is mounted and wired, from its cross-components.

`votes` measures the Rayleigh wave's motion in each pair. `directions` fits a turn or a reflection
of the horizontals to a station's votes, `tilt` tests its vertical, and `verdicts` compares them.
"""

from noisemon.science.orientation.verdicts import Cause, Verdicts, has_changed, judge
from noisemon.science.orientation.votes import IN_PHASE, QUADRATURE, heading_votes

__all__ = ["IN_PHASE", "QUADRATURE", "Cause", "Verdicts", "has_changed", "heading_votes", "judge"]
