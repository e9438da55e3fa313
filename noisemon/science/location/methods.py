"""All three methods on one event."""

from collections.abc import Collection, Sequence
from enum import StrEnum

from noisemon.science.arrays import Array
from noisemon.science.location.double_difference import locate_by_double_differences
from noisemon.science.location.egf_array import locate_by_array
from noisemon.science.location.event_data import EventData
from noisemon.science.location.group_times import GroupTimeSolution, locate_by_group_times
from noisemon.science.location.modes import Layer
from noisemon.science.location.solution import Location, Status, UnlocatedError

Outcomes = dict[str, Location | UnlocatedError]
"""By the name of the method: its location, or why it has none."""


class Method(StrEnum):
    """The methods, by the names that settings and results give them."""

    GROUP_TIME = "group-time"
    EGF_ARRAY = "egf-array"
    DOUBLE_DIFFERENCE = "double-difference"


def locate_all(
    data: EventData, methods: Collection[str], tensor: Array | None, layers: Sequence[Layer]
) -> Outcomes:
    """The outcome of each of the named methods.

    The other two start from the solution by group times, so they share its failure. Only double
    differences use the (3, 3) moment `tensor`, in axes of north, east and down, and the `layers`.
    """
    try:
        first = locate_by_group_times(data)
    except UnlocatedError as error:
        return dict.fromkeys(methods, error)

    outcomes: Outcomes = {}
    for method in methods:
        try:
            outcomes[method] = _locate_by(method, data, first, tensor, layers)
        except UnlocatedError as error:
            outcomes[method] = error
    return outcomes


def _locate_by(
    method: str,
    data: EventData,
    first: GroupTimeSolution,
    tensor: Array | None,
    layers: Sequence[Layer],
) -> Location:
    if method == Method.GROUP_TIME:
        return first.location
    if method == Method.EGF_ARRAY:
        return locate_by_array(data, first.location, first.picks)
    if tensor is None:
        raise UnlocatedError(Status.SKIPPED, "the event lacks a focal mechanism or a depth")
    return locate_by_double_differences(data, first.location, first.picks, tensor, layers)
