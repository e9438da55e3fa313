"""Plain-text e-mail. Messages that are due together share one mail."""

import json
import logging
import os
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from noisemon.alerts.message import Message, RefusedError, UnreachableError, one_line
from noisemon.settings.alerts import AlertSettings
from noisemon.times import to_datetime

if TYPE_CHECKING:
    from email.message import EmailMessage
    from smtplib import SMTP

log = logging.getLogger(__name__)

PASSWORD_VARIABLE = "NOISEMON_SMTP_PASSWORD"


@dataclass
class Mail:
    settings: AlertSettings
    batch: int = 50

    def send(self, messages: Sequence[Message]) -> None:
        import smtplib

        settings, mail = self.settings, self._compose(messages)
        try:
            with closing(self._connect()) as server:
                self._secure(server)
                refused = server.send_message(mail, settings.email_from, settings.email_to)
                with suppress(OSError):  # the mail has been taken
                    server.quit()
        except smtplib.SMTPAuthenticationError as error:
            raise UnreachableError(f"refused the account or password ({error.smtp_code})") from None
        except smtplib.SMTPRecipientsRefused:
            raise UnreachableError("refused every recipient") from None
        except smtplib.SMTPResponseException as error:
            failure = RefusedError if isinstance(error, smtplib.SMTPDataError) else UnreachableError
            raise failure(f"answered {error.smtp_code}") from None
        except OSError as error:
            reason = one_line(error.strerror or str(error))
            raise UnreachableError(f"cannot be used ({reason})") from None
        except UnicodeError:
            raise UnreachableError("needs a host, account and password in ASCII") from None
        if refused:
            log.warning("the mail server refused %s", ", ".join(refused))

    def _connect(self) -> "SMTP":
        import smtplib
        import ssl

        settings = self.settings
        address = settings.smtp_host, settings.smtp_port, settings.email_from.split("@")[1]
        if settings.smtp_security == "tls":
            context = ssl.create_default_context()
            return smtplib.SMTP_SSL(*address, timeout=settings.timeout_s, context=context)
        return smtplib.SMTP(*address, timeout=settings.timeout_s)

    def _secure(self, server: "SMTP") -> None:
        import ssl

        settings = self.settings
        server.ehlo_or_helo_if_needed()
        wanted = settings.smtp_user or server.has_extn("starttls")
        if settings.smtp_security == "starttls" or (settings.smtp_security == "auto" and wanted):
            server.starttls(context=ssl.create_default_context())
        if settings.smtp_user:
            stated = settings.smtp_password.get_secret_value() if settings.smtp_password else ""
            server.login(settings.smtp_user, os.environ.get(PASSWORD_VARIABLE, stated))

    def _compose(self, messages: Sequence[Message]) -> "EmailMessage":
        from email.message import EmailMessage

        first, mail = messages[0], EmailMessage()
        more = f" (and {len(messages) - 1} more)" * (len(messages) > 1)
        mail["Subject"] = first.headline.replace("=?", "= ?") + more  # never an encoded word
        mail["From"], mail["To"] = self.settings.email_from, ", ".join(self.settings.email_to)
        mail["Date"] = to_datetime(messages[-1].queued_ns)
        domain = self.settings.email_from.split("@")[1]
        mail["Message-ID"] = f"<{first.queued_ns}.{len(messages)}.noisemon@{domain}>"
        mail["Auto-Submitted"] = "auto-generated"
        mail.set_content("\n\n".join(map(_paragraph, messages)), cte="quoted-printable")
        return mail


def _paragraph(message: Message) -> str:
    lines = [
        f"  {name}: {json.dumps(value) if name == 'evidence' else one_line(str(value))}"
        for name, value in message.fields.items()
        if value not in (None, {}) and name != "message"
    ]
    return "\n".join([message.text, "", *lines])
