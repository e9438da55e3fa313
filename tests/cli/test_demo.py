"""One run of the demo, as a real browser and a real Prometheus see it."""

import json
import re
import subprocess

import httpx
import pytest
from playwright.sync_api import expect

from noisemon.simulate.demo import END_NS, FAULT
from noisemon.store.project import Project
from noisemon.times import HOUR
from noisemon.web.pages import all_pages
from tests.support import ROOT, free_port, noisemon, program, running, show, wait_for
from tests.views.gallery import HOSTILE
from tests.web.serving import address_of, browser, raise_alert, settle

pytestmark = pytest.mark.timeout(1800)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    with running("demo", "--dir", folder, "--port", 0) as process:

        def analysed():
            assert process.poll() is None
            return (project.results.through_ns or 0) >= END_NS - HOUR

        wait_for((folder / "state" / "serve.beat").exists, 600)
        project = Project(folder)
        wait_for(analysed, 900)
        yield folder


@pytest.fixture(scope="module")
def tab(demo):
    with browser(address_of(demo)) as page:
        yield page


@pytest.fixture
def page(tab):
    yield tab
    assert tab.problems == []


@pytest.fixture(scope="module")
def prometheus(demo, tmp_path_factory):
    """It runs the files that `noisemon deploy` writes, faster and without an Alertmanager."""
    path, folder, port = program("prometheus"), tmp_path_factory.mktemp("prometheus"), free_port()
    noisemon("deploy", "--out", folder)
    config = folder / "services" / "prometheus" / "prometheus.yml"
    text = re.sub(r"alerting:.*?\n\n", "", config.read_text(), flags=re.DOTALL)
    target = address_of(demo).removeprefix("http://")
    config.write_text(text.replace("60s", "3s").replace("127.0.0.1:8750", target))
    options = {
        "config.file": config,
        "storage.tsdb.path": folder / "data",
        "web.listen-address": f"127.0.0.1:{port}",
    }

    def query(expression):
        reply = httpx.get(f"http://127.0.0.1:{port}/api/v1/query", params={"query": expression})
        return reply.raise_for_status().json()["data"]["result"]

    def scraping():
        try:
            return query("rate(noisemon_records_total[5m])")
        except httpx.HTTPError:
            return False

    command = [path, *(f"--{name}={value}" for name, value in options.items())]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            wait_for(scraping, 300)
            yield query
        finally:
            process.terminate()


def panel(page, heading):
    return page.locator(f".panel[data-heading='{heading}']")


def test_from_the_overview_to_the_evidence_and_an_acknowledgement(demo, page):
    page.goto("/")
    expect(page.locator(".fact.bad")).to_contain_text(FAULT.station)
    row = panel(page, "Firing alerts").locator("tr", has_text=FAULT.station)
    row.get_by_role("link", name="clock_error").click()
    expect(page.get_by_role("heading", name=f"Clock error of {FAULT.station}")).to_be_visible()
    expect(page.locator("figure", has_text="Correlogram").locator(".hm image")).to_be_visible()
    expect(panel(page, "Evidence").locator("tr", has_text="Error (s)")).to_contain_text(
        re.compile(r"1\.[2-7]")
    )

    page.get_by_role("button", name="Acknowledge").click()
    form = page.locator("dialog[open]")
    form.get_by_label("Your name").fill("on duty")
    form.get_by_label("Comment").fill(HOSTILE)
    form.get_by_label("Token").fill(noisemon("token", "-c", demo).out.strip())
    form.get_by_role("button", name="Acknowledge").click()
    expect(page.locator(".fact", has_text="Acknowledged")).to_contain_text(f"on duty: {HOSTILE}")
    (alert,) = show(demo, "alerts", "--station", FAULT.station, "--where", "kind=clock_error")
    assert (alert["acknowledged_by"], alert["comment"]) == ("on duty", HOSTILE)


def test_the_station_table_sorts_and_filters(page):
    page.goto("/")
    table = panel(page, "Stations")
    names = table.locator("tbody td:first-child")
    expect(names.first).to_have_text(FAULT.station)
    for _ in range(2):
        table.get_by_role("button", name="Station").click()
    shown = names.all_inner_texts()
    assert len(shown) == 16 and shown == sorted(shown, reverse=True)
    table.get_by_label("Filter").fill("s03")
    expect(names).to_have_text(["XX.S03"])


def test_a_new_alert_appears_without_reloading_and_can_be_silenced(demo, page):
    page.goto("/alerts")
    settle(page)
    raise_alert(demo, HOSTILE, severity="notice")
    row = panel(page, "Firing alerts").locator("tr", has_text=HOSTILE)
    row.get_by_role("button", name="Silence").click()
    form = page.locator("dialog[open]")
    form.get_by_label("Token").fill("wrong")
    form.get_by_role("button", name="Silence").click()
    expect(form.get_by_role("alert")).to_contain_text("not this server's token")
    assert all("401" in problem for problem in page.problems)
    page.problems.clear()
    form.get_by_label("Token").fill(noisemon("token", "-c", demo).out.strip())
    form.get_by_role("button", name="Silence").click()
    expect(row).to_contain_text("silenced")
    expect(panel(page, "Silences")).to_contain_text("XX.S01")
    assert page.locator("main img").count() == 0
    panel(page, "Silences").get_by_role("button", name="End silence").click()
    form.get_by_role("button", name="End silence").click()
    expect(row).to_contain_text("firing")


def test_a_menu_changes_the_figures_and_the_address(page):
    page.goto("/pair")
    settle(page)
    page.locator("select[name=station]").select_option("XX.S09")
    expect(page.get_by_role("heading", name=re.compile("Correlogram of .*XX.S09"))).to_be_visible()
    assert "station=XX.S09" in page.url


@pytest.mark.parametrize(
    "name", [name for name in all_pages() if name not in ("pair", "alert", "alerts")]
)
def test_every_other_page_draws_cleanly(page, name):
    page.goto(f"/{name}")
    settle(page)
    assert page.locator(".empty.problem").all_inner_texts() == []


def test_promtool_finds_nothing_wrong_with_the_metrics(demo):
    text = httpx.get(f"{address_of(demo)}/metrics").text
    command = [program("promtool"), "check", "metrics"]
    done = subprocess.run(command, input=text, capture_output=True, text=True)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")


def test_prometheus_fires_the_clock_rule_for_the_faulty_station_alone(prometheus):
    firing = wait_for(
        lambda: prometheus('ALERTS{alertname="NoisemonClockError", alertstate="firing"}')
    )
    assert [alert["metric"]["station"] for alert in firing] == [FAULT.station]


def test_grafana_and_the_rules_ask_only_for_what_exists(demo, prometheus):
    declared = set(re.findall(r"# TYPE (\w+)", httpx.get(f"{address_of(demo)}/metrics").text))
    files = [path for path in (ROOT / "services").rglob("*.*") if path.suffix in (".json", ".yml")]
    assert set(re.findall(r"noisemon_\w+", "".join(path.read_text() for path in files))) <= declared
    values = {
        "instance": address_of(demo).removeprefix("http://"),
        "station": FAULT.station,
        "__rate_interval": "5m",
    }
    boards = [json.loads(path.read_text()) for path in files if path.suffix == ".json"]
    queries = [t["expr"] for board in boards for each in board["panels"] for t in each["targets"]]
    for board in boards:
        menus = [v["query"] for v in board["templating"]["list"] if v["type"] == "query"]
        queries += [re.fullmatch(r"label_values\((.*), \w+\)", menu)[1] for menu in menus]
    empty = [q for q in queries if not prometheus(re.sub(r"\$(\w+)", lambda m: values[m[1]], q))]
    assert len(queries) > 25
    assert all(re.search("velocity|orientation|converged", query) for query in empty), empty
