import email
import email.policy
import ssl
import subprocess
import time
from contextlib import contextmanager

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from noisemon.alerts.delivery import deliver
from tests.alerts.support import find, find_shared, project_with
from tests.support import free_port, noisemon, program

TO = ["duty@example.org", "lead@example.org"]


@contextmanager
def mail_server(port, **options):
    inbox = []

    class Handler:
        async def handle_DATA(self, server, session, envelope):
            mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
            inbox.append((envelope.rcpt_tos, mail))
            return "250 OK"

    local = {"hostname": "127.0.0.1", "server_hostname": "localhost", "ready_timeout": 60}
    controller = Controller(Handler(), port=port, **local, **options)
    controller.start()
    try:
        yield inbox
    finally:
        controller.stop()


def mailing(folder, port, **settings):
    return project_with(folder, email_to=TO, smtp_host="127.0.0.1", smtp_port=port, **settings)


def test_mail_waits_for_the_server_and_text_stays_text(tmp_path):
    project = mailing(tmp_path, port := free_port(), name="Tromsø =?utf-8?q?a=0Ab?=\r\nX-Extra: 1")
    find(project, "XX.A", "XX.B", message="first line\r\n.\r\nsecond <b>line</b>")
    deliver(project, time.time_ns())
    with mail_server(port) as inbox:
        deliver(project, time.time_ns(), insist=True)
    ((recipients, mail),) = inbox
    assert recipients == TO
    assert mail["X-Extra"] is None
    assert mail["Subject"].startswith("[Tromsø ")
    assert mail["Subject"].endswith("X-Extra: 1] WARNING: clock_error, XX.A (and 1 more)")
    assert mail.get_content_type() == "text/plain"
    assert mail.get_content().count("first line . second <b>line</b>") == 2


def test_more_stations_than_fit_a_batch_make_one_mail_if_they_share_a_cause(tmp_path):
    project = mailing(tmp_path, port := free_port(), name="Net")
    find_shared(project, **{f"S{number:02}": "warning" for number in range(60)})
    with mail_server(port) as inbox:
        deliver(project, time.time_ns())
    ((_, mail),) = inbox
    assert mail["Subject"] == "[Net] WARNING: clock_error, 60 stations"
    assert "The leap second was missed. Stations: XX.S00, " in mail.get_content()
    assert "Alert 60, warning: S59 is late." in mail.get_content()


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    path = tmp_path_factory.mktemp("tls") / "server.pem"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", path, "-out", path]
    subprocess.run([program("openssl"), *request.split(), *names], check=True, capture_output=True)
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(path)
    return path, context


@pytest.mark.filterwarnings("ignore:Session.login_data")
def test_the_password_goes_only_to_a_trusted_server(tmp_path, certificate, monkeypatch):
    path, context = certificate
    mailing(tmp_path, port := free_port(), smtp_user="noisemon", smtp_password="wrong")
    heard = []

    def check(server, session, envelope, mechanism, data):
        heard.append(data.password)
        return AuthResult(success=data.password == b"right", handled=False)

    def outcome(status):
        return noisemon("alerts", "test", "-c", tmp_path, status=status).out

    with mail_server(port, authenticator=check, auth_require_tls=False):
        assert "STARTTLS" in outcome(1)
    with mail_server(port, authenticator=check, tls_context=context) as inbox:
        assert "certificate verify failed" in outcome(1)
        assert heard == []
        monkeypatch.setenv("SSL_CERT_FILE", str(path))
        assert "refused the account or password" in outcome(1)
        monkeypatch.setenv("NOISEMON_SMTP_PASSWORD", "right")
        assert "ok       email" in outcome(0)
    assert "TEST" in inbox[0][1]["Subject"]


def test_implicit_tls(tmp_path, certificate, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate[0]))
    mailing(tmp_path, port := free_port(), smtp_security="tls")
    with mail_server(port, ssl_context=certificate[1]) as inbox:
        noisemon("alerts", "test", "-c", tmp_path)
    assert len(inbox) == 1
