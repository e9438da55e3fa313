import pytest

from tests.settings.support import accepted, refusal


@pytest.mark.parametrize(
    "url",
    [
        "ftp://localhost/hush",
        "http:///hush",
        "http://localhost:0/hush",
        "http://localhost:port/hush",
        "http://localhost/hush hush",
    ],
)
def test_an_unusable_url_is_refused_without_being_quoted(url):
    message = refusal(f"alerts.webhooks=['{url}']")
    assert "give a URL" in message
    assert "hush" not in message


def test_a_url_is_trimmed_and_kept_secret():
    alerts = accepted("alerts.webhooks=[' https://localhost/hush ']").alerts
    assert alerts.webhooks[0].get_secret_value() == "https://localhost/hush"
    assert "hush" not in repr(alerts)


@pytest.mark.parametrize("address", ["operator", "a@example.org, b@example.org"])
def test_a_mailbox_is_one_whole_address(address):
    assert "is not an address like" in refusal(f"alerts.email_from={address}")


def test_a_password_needs_a_user():
    assert refusal("alerts.smtp_password=hush") == "alerts: smtp_password needs an smtp_user"
