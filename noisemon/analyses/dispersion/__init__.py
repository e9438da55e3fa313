"""Every pair's group and phase velocities."""

from noisemon.analyses.dispersion.accepted import AcceptedPaths, accepted_paths
from noisemon.analyses.dispersion.tables import DISPERSION

__all__ = ["DISPERSION", "AcceptedPaths", "accepted_paths"]
