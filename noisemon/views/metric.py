"""What a Prometheus metric is made of. The server puts it into Prometheus's format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Metric:
    """A family of series, in base units. One whose name ends in `_total` is a counter.

    `name` lacks the prefix `noisemon_`. `values` maps the labels' values to each series' value,
    and a series whose value is None is left out.
    """

    name: str
    summary: str
    labels: Sequence[str]
    values: Mapping[tuple[str, ...], float | None]


def metric_by(label: str, name: str, summary: str, values: Mapping[str, float | None]) -> Metric:
    """A metric with one label, such as the station."""
    return Metric(name, summary, [label], {(key,): value for key, value in values.items()})
