"""How far each pair's stack has converged, and what its correlations look like."""

from noisemon.analyses.convergence.report import PAIRS, update_report

__all__ = ["PAIRS", "update_report"]
