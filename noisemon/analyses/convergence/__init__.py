"""How far each pair's stack has converged, and what its correlations look like."""

from noisemon.analyses.convergence.listing import CONVERGENCE_COLUMNS
from noisemon.analyses.convergence.report import update_report
from noisemon.analyses.convergence.tables import PAIRS, PairConvergence

__all__ = ["CONVERGENCE_COLUMNS", "PAIRS", "PairConvergence", "update_report"]
