import re

from noisemon.analyses.registry import find_job, public_tables
from noisemon.schedule.record import record_run
from noisemon.store.project import Project
from noisemon.web.pages import all_pages
from tests.web.serving import client, raise_alert

ELSEWHERE, TOKEN = "web.host=192.0.2.1", "web.token=correct-horse"


def test_secrets_stay_out_even_where_an_error_quotes_them(folder):
    quoted = "correct-horse at https://me:hunter22@example.org/query?token=swordfish failed"
    record_run(Project(folder), find_job("clock"), 0, 0, "failed", quoted)
    raise_alert(folder, quoted, evidence={"error": quoted})
    web = client(folder, TOKEN)
    paths = ["/", "/metrics", "/openapi.json", *(f"/api/v1/{name}" for name in public_tables())]
    for name in ("overview", "alerts", "alert", "system"):
        paths += [f"/parts/{name}/{k}" for k in range(len(all_pages()[name].panels))]
    served = "".join(web.get(path).text for path in paths)
    assert "*** at https://***@example.org/query?token=*** failed" in served
    assert not re.search("correct-horse|hunter22|swordfish", served)
