"""Find which station is at fault, and why, from how its correlations have changed."""
