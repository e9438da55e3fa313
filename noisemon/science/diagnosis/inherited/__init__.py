"""Faults that are older than the references, so that no change with time shows them.

`peaks` reduces the stacks to wave packets. For each station, `medium` and `plane_waves` learn from
the pairs around it how waves cross the area, `arrivals` scores its own pairs against that, and
`causes` weighs the explanations. `network` settles which station is to blame.
"""

from noisemon.science.diagnosis.inherited.network import inherited_faults
from noisemon.science.diagnosis.inherited.result import Cause, Inherited

__all__ = ["Cause", "Inherited", "inherited_faults"]
