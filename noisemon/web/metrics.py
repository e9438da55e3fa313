"""Prometheus metrics, read from the store at each scrape."""

from collections.abc import Iterator

from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from noisemon.jobs.overview import STATIONS
from noisemon.store.project import Project
from noisemon.store.tables import select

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
