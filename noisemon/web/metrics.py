"""The analyses' metrics in Prometheus's format. They are read from the store at each scrape."""

from collections.abc import Iterator

import prometheus_client
from fastapi import APIRouter, Response
from prometheus_client.registry import Collector

from noisemon.analyses import overview
from noisemon.analyses.registry import all_metrics
from noisemon.store.project import Project
from noisemon.views.metric import Metric
from noisemon.web.access import TheProject

router = APIRouter(tags=["probes"])

_MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_PREFIX = "noisemon_"
_COUNTER_SUFFIX = "_total"


def to_prometheus(metric: Metric) -> prometheus_client.Metric:
    """The metric as the client library's family. A series without a value is left out."""
    name = _PREFIX + metric.name
    kind = "counter" if name.endswith(_COUNTER_SUFFIX) else "gauge"
    # The library names a counter's family without the suffix, and its samples with it.
    family = prometheus_client.Metric(name.removesuffix(_COUNTER_SUFFIX), metric.summary, kind)
    for label_values, value in metric.values.items():
        if value is not None:
            labels = dict(zip(metric.labels, label_values, strict=True))
            family.add_sample(name, labels, float(value))
    return family


class _Scrape(Collector):
    """One reading of all of a project's metrics."""

    def __init__(self, project: Project) -> None:
        self.project = project

    def collect(self) -> Iterator[prometheus_client.Metric]:
        """Every analysis's families."""
        heard = overview.heard(self.project)
        for read_metrics in all_metrics():
            yield from map(to_prometheus, read_metrics(self.project, heard))


@router.get("/metrics", summary="Prometheus metrics", response_class=Response)
def metrics(project: TheProject) -> Response:
    """The state of the service and of each station. No metric has a series for each pair."""
    return Response(prometheus_client.generate_latest(_Scrape(project)), media_type=_MEDIA_TYPE)
