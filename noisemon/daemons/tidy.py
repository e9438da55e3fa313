"""What follows a change of the stacks, live and in a backfill alike."""

from noisemon.analyses.convergence import update_report
from noisemon.pipeline.correlation.correlator import Correlator
from noisemon.times import LATEST


def tidy(correlator: Correlator, analysed_ns: int | None = LATEST) -> None:
    """Follow new corrections, apply retention, and bring the convergence tables up to date.

    Slots age only once the analyses, which have come to `analysed_ns`, are done with them.
    """
    correlator.tidy(analysed_ns)
    update_report(correlator.project, correlator.stacks)
