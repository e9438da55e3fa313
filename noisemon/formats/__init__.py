"""The outside world: SeedLink, miniSEED, metadata, tables and exports."""
