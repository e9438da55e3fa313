"""How many pairs have converged, for `/metrics`."""

from collections.abc import Iterator

from noisemon.analyses.convergence.tables import PAIRS
from noisemon.store.project import Project
from noisemon.views.metric import Metric, metric_by


def converged_metrics(project: Project, heard: frozenset[str]) -> Iterator[Metric]:
    """The count for each profile that has a report. A stack does not go stale, so all count."""
    counts = {
        profile: project.table(PAIRS, profile).where(component="ZZ").total("converged")
        for profile in project.settings.profiles
    }
    yield metric_by("profile", "pairs_converged", "Pairs whose ZZ stack has converged.", counts)
