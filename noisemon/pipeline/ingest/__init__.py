"""From SeedLink servers to the archive."""
