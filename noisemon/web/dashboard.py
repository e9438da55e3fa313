"""The routes of the dashboard: each page's frame, its parts, and the scripts."""

import importlib.util
import json
import logging
from pathlib import Path
from typing import Any

import jinja2
from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import FileResponse, HTMLResponse

from noisemon import __version__
from noisemon.alerts.lifecycle import ALERT_LOG
from noisemon.errors import NoisemonError, NotEnoughDataError
from noisemon.schedule.record import RUNS
from noisemon.times import iso
from noisemon.views.page import Page
from noisemon.web import panels
from noisemon.web.access import TheProject
from noisemon.web.pages import all_pages
from noisemon.web.secrets import masked

log = logging.getLogger(__name__)
router = APIRouter(include_in_schema=False)

_HERE = Path(__file__).parent
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(_HERE / "templates"), autoescape=True
)


def _page(name: str) -> Page:
    if name not in all_pages():
        raise HTTPException(404, f"there is no page {name!r}; there are {', '.join(all_pages())}")
    return all_pages()[name]


def _json(value: Any) -> Response:
    """NaN and numpy's numbers may come from any panel."""
    try:
        text = json.dumps(value, allow_nan=False, default=lambda item: item.tolist())
    except ValueError:
        loose = json.dumps(value, default=lambda item: item.tolist())
        text = json.dumps(json.loads(loose, parse_constant=lambda _: None))
    return Response(text, media_type="application/json", headers={"Cache-Control": "no-store"})


@router.get("/static/{name}")
def static(name: str) -> FileResponse:
    if name == "plotly.min.js" and (plotly := importlib.util.find_spec("plotly")):
        path = Path(str(plotly.origin)).parent / "package_data" / name
        return FileResponse(path, headers={"Cache-Control": "max-age=86400"})
    files = {path.name: path for path in (_HERE / "static").iterdir()}
    if name not in files:
        raise HTTPException(404)
    return FileResponse(files[name], headers={"Cache-Control": "no-cache"})


@router.get("/parts/pulse")
def pulse(project: TheProject) -> Response:
    """Cheap enough to ask for every few seconds. When it changes, a page fetches its panels."""
    db, through_ns = project.results.db, project.stacks().through_ns
    firing = ALERT_LOG.get(db, "cleared is null and raised is not null and severity != 'notice'")
    finished = [run["finished"] for run in RUNS.get(db, "pace != 'wall'")]
    return _json(
        {
            "through": through_ns and iso(through_ns),
            "firing": len(firing),
            "analysed": str(max(finished, default=0)),
        }
    )


@router.get("/parts/{name}/menus")
def menus(name: str, request: Request, project: TheProject) -> Response:
    return _json(panels.menus(project, _page(name), request.query_params))


@router.get("/parts/{name}/{number}")
def panel(name: str, number: int, request: Request, project: TheProject) -> Response:
    """A panel that cannot be drawn says why, and leaves the rest of its page standing."""
    if not 0 <= number < len(_page(name).panels):
        raise HTTPException(404)
    try:
        return _json(panels.content(project, _page(name).panels[number], request.query_params))
    except NotEnoughDataError as error:
        return _json({"waiting": masked(project, str(error))})
    except NoisemonError as error:
        return _json({"problem": masked(project, str(error))})
    except Exception:
        log.exception("panel %d of the %s page failed", number, name)
        return _json({"problem": "this panel failed; the log of `noisemon serve` has the cause"})


@router.get("/")
@router.get("/{name}")
def page(project: TheProject, name: str = "overview") -> HTMLResponse:
    groups: dict[str, list[Page]] = {"Monitor": [], "Science": [], "Service": []}
    for each in all_pages().values():
        if each.group:
            groups[each.group].append(each)
    html = _TEMPLATES.get_template("page.html").render(
        page=_page(name),
        groups=groups,
        heading=panels.heading,
        project=project.root.name,
        version=__version__,
    )
    return HTMLResponse(html)
