"""Keep every pair's dispersion curves current."""

from noisemon.jobs.dispersion.tables import DISPERSION, AcceptedPaths, accepted_paths

__all__ = ["DISPERSION", "TABLES", "AcceptedPaths", "accepted_paths"]

TABLES = (DISPERSION,)
