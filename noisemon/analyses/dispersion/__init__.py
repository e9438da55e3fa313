"""Every pair's group and phase velocities."""

from noisemon.analyses.dispersion.tables import DISPERSION, AcceptedPaths, accepted_paths

__all__ = ["DISPERSION", "AcceptedPaths", "accepted_paths"]
