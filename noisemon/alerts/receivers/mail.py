"""Plain-text e-mail. Messages that are due together share one mail.

The mail libraries are imported on first use, since `status` reads this module and needs none.
"""

import json
import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from noisemon.alerts.message import Message, RefusedError, UnreachableError, one_line
from noisemon.settings.alerts import AlertSettings
from noisemon.times import to_datetime

if TYPE_CHECKING:
    from email.message import EmailMessage
    from smtplib import SMTP

log = logging.getLogger(__name__)

PASSWORD_VARIABLE = "NOISEMON_SMTP_PASSWORD"
"""The environment variable that overrides the password in the settings."""


@dataclass(frozen=True)
class Mail:
    """The recipients and the SMTP server that the settings name."""

    settings: AlertSettings

    batch_size: ClassVar[int] = 50
    """A failure of many stations fills no inbox, and a mail can still be read to its end."""

    def send(self, messages: Sequence[Message]) -> None:
        """Send one mail. It counts as taken if the server accepts any of the recipients."""
        settings = self.settings
        mail = self.compose(messages)
        with _failures_explained(), closing(self._connect()) as server:
            self._secure_and_log_in(server)
            refused = server.send_message(mail, settings.email_from, settings.email_to)
            # The mail has been taken, and a failure to say goodbye must not have it sent again.
            with suppress(OSError):
                server.quit()
        if refused:
            log.warning("the mail server refused %s", ", ".join(refused))

    def compose(self, messages: Sequence[Message]) -> "EmailMessage":
        """The mail, with a paragraph for each message. A retry has the same id and date."""
        from email.message import EmailMessage

        mail = EmailMessage()
        mail["Subject"] = _subject(messages)
        mail["From"] = self.settings.email_from
        mail["To"] = ", ".join(self.settings.email_to)
        mail["Date"] = to_datetime(messages[-1].queued_ns)
        mail["Message-ID"] = f"<{messages[0].queued_ns}.{len(messages)}.noisemon@{self._domain}>"
        # This asks for no out-of-office replies (RFC 3834).
        mail["Auto-Submitted"] = "auto-generated"
        mail.set_content("\n\n".join(map(_paragraph, messages)), cte="quoted-printable")
        return mail

    @property
    def _domain(self) -> str:
        """The sender's domain, which also serves as this host's name towards the server."""
        return self.settings.email_from.split("@")[1]

    def _connect(self) -> "SMTP":
        import smtplib
        import ssl

        settings = self.settings
        host = settings.smtp_host
        port = settings.smtp_port
        if settings.smtp_security == "tls":
            context = ssl.create_default_context()
            return smtplib.SMTP_SSL(
                host, port, self._domain, timeout=settings.timeout_s, context=context
            )
        return smtplib.SMTP(host, port, self._domain, timeout=settings.timeout_s)

    def _secure_and_log_in(self, server: "SMTP") -> None:
        import ssl

        settings = self.settings
        server.ehlo_or_helo_if_needed()
        if self._needs_starttls(server):
            server.starttls(context=ssl.create_default_context())
        if settings.smtp_user:
            stated = settings.smtp_password.get_secret_value() if settings.smtp_password else ""
            server.login(settings.smtp_user, os.environ.get(PASSWORD_VARIABLE, stated))

    def _needs_starttls(self, server: "SMTP") -> bool:
        """By default it is used where it is offered, and demanded before a password is sent."""
        if self.settings.smtp_security == "auto":
            return bool(self.settings.smtp_user) or server.has_extn("starttls")
        return self.settings.smtp_security == "starttls"


@contextmanager
def _failures_explained() -> Iterator[None]:
    """Turn the errors of an SMTP session into ours, in words that hold no secret."""
    import smtplib

    try:
        yield
    except smtplib.SMTPAuthenticationError as error:
        raise UnreachableError(f"refused the account or password ({error.smtp_code})") from None
    except smtplib.SMTPRecipientsRefused:
        raise UnreachableError("refused every recipient") from None
    except smtplib.SMTPDataError as error:
        raise RefusedError(f"answered {error.smtp_code}") from None
    except smtplib.SMTPResponseException as error:
        raise UnreachableError(f"answered {error.smtp_code}") from None
    except OSError as error:
        reason = one_line(error.strerror or str(error))
        raise UnreachableError(f"cannot be used ({reason})") from None
    except UnicodeError:
        raise UnreachableError("needs a host, account and password in ASCII") from None


def _subject(messages: Sequence[Message]) -> str:
    # "=?" would begin an encoded word (RFC 2047), which could hide a line break.
    headline = messages[0].headline.replace("=?", "= ?")
    others = len(messages) - 1
    return f"{headline} (and {others} more)" if others else headline


def _paragraph(message: Message) -> str:
    """The message in one line, and below it those of the alert's other fields that are known."""
    lines = [message.text, ""]
    for name, value in message.fields.items():
        if name == "message" or value in (None, {}):
            continue
        text = json.dumps(value) if name == "evidence" else one_line(str(value))
        lines.append(f"  {name}: {text}")
    for member in message.members:
        lines += ["", f"  Alert {member.id}, {member.severity}: {one_line(member.message)}"]
    return "\n".join(lines)
