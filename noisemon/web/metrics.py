"""Prometheus metrics, read from the store at each scrape."""

from collections.abc import Iterator

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from noisemon.jobs.overview import STATIONS
from noisemon.store.project import Project
from noisemon.store.tables import select
from noisemon.web.access import TheProject

_BY_STATION = {
    "clock_error_s": ("clock_error_seconds", "Stamp minus true time."),
    "latency_s": ("latency_seconds", "Age of the newest sample."),
    "availability": ("availability_ratio", "Usable share of the last day."),
}


class ProjectCollector(Collector):
    def __init__(self, project: Project) -> None:
        self.project = project

    def collect(self) -> Iterator[Metric]:
        stations = select(self.project, STATIONS)
        for column, (name, text) in _BY_STATION.items():
            family = GaugeMetricFamily(f"noisemon_{name}", text, labels=["station"])
            for row in stations:
                if row[column] is not None:
                    family.add_metric([row["station"]], row[column])
            yield family


router = APIRouter()


@router.get("/metrics")
def metrics(project: TheProject) -> Response:
    return Response(generate_latest(ProjectCollector(project)), media_type=CONTENT_TYPE_LATEST)
