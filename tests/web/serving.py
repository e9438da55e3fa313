"""Clients of the web application: in this process, and a real browser."""

import contextlib
import tomllib

from fastapi.testclient import TestClient

from noisemon.alerts.lifecycle import Finding, update_alerts
from noisemon.settings.file import merged, parse_assignments, validate
from noisemon.simulate.network import START_NS
from noisemon.store.heartbeat import read_heartbeat
from noisemon.store.project import Project
from noisemon.web.access import project_token
from noisemon.web.app import create_app
from noisemon.web.pages import all_pages
from tests.support import program, wait_for


def project_with(folder, *settings):
    stored = tomllib.loads((folder / "noisemon.toml").read_text())
    return Project(folder, validate(merged(stored, parse_assignments(settings)), "test"))


def client(folder, *settings):
    """It opens no socket, whatever address the settings name."""
    return TestClient(create_app(project_with(folder, *settings)))


def bearer(folder):
    return {"Authorization": f"Bearer {project_token(Project(folder))}"}


def raise_alert(folder, message, station="XX.S01", kind="metadata", **more):
    finding = Finding(kind, station, START_NS, None, message, **more)
    update_alerts(Project(folder), f"test {kind}", START_NS, [finding])


def address_of(folder):
    return wait_for(lambda: (beat := read_heartbeat(folder / "state", "serve")) and beat.address)


@contextlib.contextmanager
def browser(address):
    """A page that must log no error and ask nothing of any other host.

    A request elsewhere is stopped before it leaves. A test may clear `page.problems`.
    """
    from playwright.sync_api import expect, sync_playwright

    path, problems = program("chromium"), []
    expect.set_options(timeout=120_000)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path)
        size = {"width": 1440, "height": 900}
        page = chromium.new_page(base_url=address, viewport=size, timezone_id="Pacific/Auckland")
        page.set_default_timeout(120_000)
        page.problems = problems
        page.on("console", lambda said: said.type == "error" and problems.append(said.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.route(
            lambda url: not url.startswith(f"{address}/"),
            lambda route: (problems.append(route.request.url), route.abort()),
        )
        yield page
        assert problems == []
        chromium.close()


def settle(page):
    page.wait_for_selector(".panel[aria-busy=true]", state="detached")


def panels(web, name):
    """As the script asks for them: with the values that the menus settle on."""
    assert web.get(f"/{name}").is_success
    menus = web.get(f"/parts/{name}/menus")
    assert menus.is_success, menus.text
    chosen = {menu["name"]: menu["value"] for menu in menus.json()}
    count = len(all_pages()[name].panels)
    return [web.get(f"/parts/{name}/{k}", params=chosen).json() for k in range(count)]
