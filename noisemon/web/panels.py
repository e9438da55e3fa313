"""A page's menus and panels as the JSON that the dashboard's script draws."""

from contextlib import suppress
from dataclasses import asdict
from typing import Any

from noisemon.analyses.registry import all_plots, find_plot
from noisemon.errors import NoisemonError, NotEnoughDataError
from noisemon.store.project import Project
from noisemon.views.page import MAX_LISTED, Chart, Facts, Listing, Page, Panel
from noisemon.views.plot import Chosen, choose, matching, options_of
from noisemon.views.plotly_renderer import to_plotly
from noisemon.web.secrets import masked, without_secrets


def menus(project: Project, page: Page, given: Chosen) -> list[dict[str, Any]]:
    """A value that is not on offer, as after a change higher up, gives way to the default."""
    chosen, found = _SoFar(), []
    for parameter in page.parameters(all_plots()):
        text, options = given.get(parameter.name, ""), {}
        if parameter.options:
            with suppress(NoisemonError):  # the panels say why
                options = options_of(project, parameter, chosen)
            if not options:
                continue
            text = text if text in options else matching(options, text) or next(iter(options))
        chosen[parameter.name] = text
        about = {"name": parameter.name, "label": parameter.label, "menu": parameter.menu}
        found.append(about | {"value": text, "options": list(options.items()) or None})
    return sorted(found, key=lambda menu: menu["options"] is None)


class _SoFar(dict[str, str]):
    """A menu that depends on an empty one is empty too."""

    def __missing__(self, name: str) -> str:
        raise NotEnoughDataError(f"there is no {name} yet")


def heading(panel: Panel) -> str:
    """What stands above a panel that has nothing to show."""
    if isinstance(panel, Chart):
        return find_plot(panel.kind).summary.rstrip(".")
    return str(getattr(panel, "title", ""))


def content(project: Project, panel: Panel, given: Chosen) -> dict[str, Any]:
    if isinstance(panel, Chart):
        figures = find_plot(panel.kind).figures(project, {**given, **panel.fixed})
        return {"figures": [to_plotly(figure) for figure in figures], "height": panel.height}
    chosen = choose(project, panel.parameters, given)
    if isinstance(panel, Facts):
        return {"facts": [masked(project, asdict(fact)) for fact in panel.facts(project, chosen)]}
    assert isinstance(panel, Listing)
    rows = panel.rows(project, chosen)
    return {
        "columns": [asdict(column) for column in panel.columns],
        "rows": without_secrets(project, rows[:MAX_LISTED]),
        "more": len(rows) > MAX_LISTED,
        "empty": panel.empty,
        "action": panel.action,
        "page_rows": panel.page_rows,
    }
