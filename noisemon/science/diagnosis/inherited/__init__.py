"""Faults that are older than the references, so that no change with time shows them.

`peaks` reduces the stacks to wave packets. For each station, `medium` and `short_pairs` learn from
the pairs around it how waves cross the area, and `evidence` scores its own pairs against that, by
the model in `arrivals`. `timing` and `position` search those scores, `causes` weighs the results,
and `blame` settles which end of a pair is at fault.
"""

from noisemon.science.diagnosis.inherited.network import inherited_faults
from noisemon.science.diagnosis.inherited.result import Cause, Inherited

__all__ = ["Cause", "Inherited", "inherited_faults"]
