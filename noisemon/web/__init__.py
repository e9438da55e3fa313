"""The HTTP side: API, pages and metrics."""
