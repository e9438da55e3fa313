"""The HTTP server."""

from pydantic import Field

from noisemon.settings.section import Section


class WebSettings(Section):
    host: str = "127.0.0.1"
    """The address to bind."""
    port: int = Field(8750, ge=0, le=65535)
    """The port of the dashboard, the API and /metrics. With 0, any free port."""
