"""How far each pair's stack has converged, and what its correlations look like."""
