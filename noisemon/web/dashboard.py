"""The routes of the dashboard: each page's frame, its parts, and the scripts."""

import importlib.util
import json
import logging
from dataclasses import asdict
from http import HTTPStatus
from pathlib import Path
from typing import Any

import jinja2
from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import FileResponse, HTMLResponse

from noisemon import __version__
from noisemon.alerts.lifecycle import ALERT_LOG
from noisemon.errors import NoisemonError, NotEnoughDataError
from noisemon.schedule.job import Pace
from noisemon.schedule.record import RUNS
from noisemon.store.conditions import col
from noisemon.times import DAY_S, iso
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
        known = ", ".join(all_pages())
        raise HTTPException(HTTPStatus.NOT_FOUND, f"there is no page {name!r}; there are {known}")
    return all_pages()[name]


def _json(value: Any) -> Response:
    """NaN and numpy's numbers may come from any panel."""
    try:
        text = json.dumps(value, allow_nan=False, default=lambda item: item.tolist())
    except ValueError:  # NaN is not JSON, so a slower second pass makes it null
        loose = json.dumps(value, default=lambda item: item.tolist())
        text = json.dumps(json.loads(loose, parse_constant=lambda _: None))
    return Response(text, media_type="application/json", headers={"Cache-Control": "no-store"})


@router.get("/static/{name}")
def static(name: str) -> FileResponse:
    """A script, style or icon. plotly.js comes from the plotly package, not the internet."""
    plotly = importlib.util.find_spec("plotly")
    if name == "plotly.min.js" and plotly:
        path = Path(str(plotly.origin)).parent / "package_data" / name
        return FileResponse(path, headers={"Cache-Control": f"max-age={DAY_S}"})
    # Only listed files are served, so that no name can lead out of the folder.
    files = {path.name: path for path in (_HERE / "static").iterdir()}
    if name not in files:
        raise HTTPException(HTTPStatus.NOT_FOUND)
    return FileResponse(files[name], headers={"Cache-Control": "no-cache"})


@router.get("/parts/pulse")
def pulse(project: TheProject) -> Response:
    """Cheap enough to ask for every few seconds. When it changes, a page fetches its panels."""
    through_ns = project.stacks().through_ns
    firing = project.table(ALERT_LOG).where(col("raised").is_known(), cleared=None)
    # Jobs by the wall clock finish every few seconds, and change no result.
    analyses = project.table(RUNS).where(col("pace").differs_from(Pace.WALL))
    return _json(
        {
            "through": iso(through_ns) if through_ns else None,
            "firing": firing.where(col("severity").differs_from("notice")).count(),
            "analysed": str(analyses.max("finished") or 0),  # too large for a script's numbers
        }
    )


@router.get("/parts/{name}/menus")
def menus(name: str, request: Request, project: TheProject) -> Response:
    """A page's menus, with the values that they settle on."""
    return _json(
        [asdict(menu) for menu in panels.menus(project, _page(name), request.query_params)]
    )


@router.get("/parts/{name}/{number}")
def panel(name: str, number: int, request: Request, project: TheProject) -> Response:
    """A panel that cannot be drawn says why, and leaves the rest of its page standing."""
    if not 0 <= number < len(_page(name).panels):
        raise HTTPException(HTTPStatus.NOT_FOUND)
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
    """The frame of a page, which its script then fills."""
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
