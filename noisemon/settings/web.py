"""The HTTP server."""

from pydantic import Field, PositiveFloat, PositiveInt, SecretStr

from noisemon.settings.section import HIGHEST_PORT, Section


class WebSettings(Section):
    """[web]: where the server listens, who may use it, and how much they may ask."""

    host: str = "127.0.0.1"
    """The address to bind. Beyond loopback, every request needs the token."""
    port: int = Field(8750, ge=0, le=HIGHEST_PORT)
    """The port of the dashboard, the API and /metrics. With 0, any free port."""
    token: SecretStr | None = None
    """The secret that changes need. Without one, `noisemon token` prints a generated one."""
    token_file: str | None = None
    """A file that holds the token, to keep it out of this one."""
    public: bool = False
    """Let anyone who can reach `host` read without the token. Changes still need it."""
    max_rows: PositiveInt = 100_000
    """The most rows in one reply of the API."""
    max_request_bytes: PositiveInt = 8 * 2**20
    """The largest request body."""
    requests_per_s: PositiveFloat = 100
    """The sustained rate for each client address, which may burst to ten seconds' worth."""
