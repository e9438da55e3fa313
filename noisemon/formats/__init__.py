"""The outside world: SeedLink, miniSEED, metadata, events, tables and exports.

Nothing is imported here, so that a command loads only the formats that it uses.
"""
