"""The state of every station, and of the service."""
