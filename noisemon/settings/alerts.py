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

from noisemon.settings.section import Lower, Section


def _url(secret: SecretStr) -> SecretStr:
    """The complaint never quotes the URL, which may hold a token."""
    text = secret.get_secret_value().strip()
    try:
        parts = urlsplit(text)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable or re.search(r"\s", text):
        raise ValueError("give a URL that starts with http:// or https:// and names a host")
    return SecretStr(text)


def _mailbox(address: str) -> str:
    if not re.fullmatch(r"[\w.!#$%&'*+/=?^`{|}~-]+@[\w.-]+", address.strip(), re.ASCII):
        raise ValueError(f"{address!r} is not an address like name@example.org")
    return address.strip()


Url = Annotated[SecretStr, AfterValidator(_url)]
Mailbox = Annotated[str, AfterValidator(_mailbox)]


class AlertSettings(Section):
    no_data_s: PositiveFloat = 7200
    """Alert when a station or channel has sent nothing for this long, in data time."""
    dead_s: PositiveFloat = 10_800
    """Alert when a channel's counts have been constant for this long."""
    latency_s: PositiveFloat = 600
    """Alert when records arrive this much later than they were complete, or a server is silent."""
    backlog_s: PositiveFloat = 10_800
    """Alert when this much data waits to be correlated or analysed."""
    disk_free_gb: NonNegativeFloat = 2
    """Alert when less than this is free where the project or its archive is."""
    pending_s: NonNegativeFloat = 300
    """How long latency or a system fault must last to be raised, and be gone to be cleared."""
    group_size: int = Field(3, ge=2)
    """This many stations that fail together, in the same way, share one alert."""
    deliver_from: Annotated[Literal["notice", "warning", "critical"], Lower] = "warning"
    """The lowest severity that is sent to the receivers. All alerts are logged and recorded."""
    remind_s: NonNegativeFloat = 86_400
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
    smtp_port: int = Field(25, ge=1, le=65535)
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
    def _password_has_user(self) -> Self:
        if self.smtp_password and not self.smtp_user:
            raise ValueError("smtp_password needs an smtp_user")
        return self
