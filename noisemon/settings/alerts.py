"""Alert rules and delivery."""

import re
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    SecretStr,
    model_validator,
)

from noisemon.settings.section import HIGHEST_PORT, Lower, Section
from noisemon.times import DAY_S, HOUR_S, MINUTE_S

# The characters that RFC 5322, section 3.2.3, allows without quoting, then a host. None of them
# can end a line, so an address cannot add a header to a message.
_MAILBOX = re.compile(r"[\w.!#$%&'*+/=?^`{|}~-]+@[\w.-]+", re.ASCII)


def _is_web_address(url: str) -> bool:
    if re.search(r"\s", url):
        return False
    try:
        parts = urlsplit(url)
        port = parts.port
    except ValueError:
        return False
    return parts.scheme in ("http", "https") and bool(parts.hostname) and port != 0


def _checked_url(secret: SecretStr) -> SecretStr:
    """The complaint never quotes the URL, which may hold a token."""
    url = secret.get_secret_value().strip()
    if not _is_web_address(url):
        raise ValueError("give a URL that starts with http:// or https:// and names a host")
    return SecretStr(url)


def _checked_mailbox(address: str) -> str:
    if not _MAILBOX.fullmatch(address.strip()):
        raise ValueError(f"{address!r} is not an address like name@example.org")
    return address.strip()


Url = Annotated[SecretStr, AfterValidator(_checked_url)]
Mailbox = Annotated[str, AfterValidator(_checked_mailbox)]


class AlertSettings(Section):
    """[alerts]: the rules on outages and on the service, and who hears of any alert."""

    no_data_s: PositiveFloat = 2 * HOUR_S
    """Alert when a station or channel has sent nothing for this long, in data time."""
    dead_s: PositiveFloat = 3 * HOUR_S
    """Alert when a channel's counts have been constant for this long."""
    latency_s: PositiveFloat = 10 * MINUTE_S
    """Alert when records arrive this much later than they were complete, or a server is silent."""
    backlog_s: PositiveFloat = 3 * HOUR_S
    """Alert when this much data waits to be correlated or analysed."""
    disk_free_gb: NonNegativeFloat = 2
    """Alert when less than this is free where the project or its archive is."""
    pending_s: NonNegativeFloat = 5 * MINUTE_S
    """How long latency or a system fault must last to be raised, and be gone to be cleared."""
    group_size: int = Field(3, ge=2)
    """This many stations that fail together, in the same way, share one alert."""
    deliver_from: Annotated[Literal["notice", "warning", "critical"], Lower] = "warning"
    """The lowest severity that is sent to the receivers. All alerts are logged and recorded."""
    remind_s: NonNegativeFloat = DAY_S
    """Send a firing alert again after this long, unless it is acknowledged. With 0, never."""
    name: str | None = None
    """What messages call this network. By default, the name of the project folder."""
    webhooks: list[Url] = Field(default_factory=list)
    """URLs to which each message is posted as JSON."""
    alertmanagers: list[Url] = Field(default_factory=list)
    """The base URL of each Prometheus Alertmanager, such as "http://127.0.0.1:9093"."""
    email_to: list[Mailbox] = Field(default_factory=list)
    """Who gets e-mail."""
    email_from: Mailbox = "noisemon@localhost"
    """The sender's address."""
    smtp_host: str = Field("localhost", pattern=r"^[\w.:-]+$")
    """The mail server."""
    smtp_port: int = Field(25, ge=1, le=HIGHEST_PORT)
    """Its port: usually 25, 587 with "starttls", or 465 with "tls"."""
    smtp_security: Annotated[Literal["auto", "starttls", "tls", "none"], Lower] = "auto"
    """With "auto", STARTTLS is used where offered, and is required for logging in."""
    smtp_user: str | None = None
    """The account, if the server wants one."""
    smtp_password: SecretStr | None = None
    """Its password. The environment variable NOISEMON_SMTP_PASSWORD keeps it out of this file."""
    timeout_s: PositiveFloat = 10
    """How long to wait for a receiver."""

    @model_validator(mode="after")
    def _check_password_has_user(self) -> Self:
        if self.smtp_password and not self.smtp_user:
            raise ValueError("smtp_password needs an smtp_user")
        return self
