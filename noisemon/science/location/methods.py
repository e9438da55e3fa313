"""All three methods on one event."""

from collections.abc import Collection, Sequence

from noisemon.science.arrays import Array
from noisemon.science.location.double_difference import locate_by_double_differences
from noisemon.science.location.egf_array import locate_by_array
from noisemon.science.location.group_times import Scene, locate_by_group_times
from noisemon.science.location.modes import Layer
from noisemon.science.location.solution import Location, UnlocatedError

Outcomes = dict[str, Location | UnlocatedError]


def locate_all(
    scene: Scene, methods: Collection[str], tensor: Array | None, layers: Sequence[Layer]
) -> Outcomes:
    """Each method's location, or why it has none. The other two start from the group times'."""
    try:
        first, picked = locate_by_group_times(scene)
    except UnlocatedError as error:
        return dict.fromkeys(methods, error)

    def by(method: str) -> Location:
        if method == "group-time":
            return first
        if method == "egf-array":
            return locate_by_array(scene, first, picked)
        if tensor is None:
            raise UnlocatedError("skipped", "the event lacks a focal mechanism or a depth")
        return locate_by_double_differences(scene, first, picked, tensor, layers)

    outcomes: Outcomes = {}
    for method in methods:
        try:
            outcomes[method] = by(method)
        except UnlocatedError as error:
            outcomes[method] = error
    return outcomes
