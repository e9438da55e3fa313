"""A page's menus and panels as the JSON that the dashboard's script draws."""

from dataclasses import asdict, dataclass
from typing import Any

from noisemon.analyses.registry import all_plots, find_plot
from noisemon.errors import NoisemonError, NotEnoughDataError
from noisemon.store.project import Project
from noisemon.views.page import MAX_LISTED, Chart, Facts, Listing, Page, Panel
from noisemon.views.plot import Chosen, Parameter, choose, matching, options_of
from noisemon.views.plotly_renderer import to_plotly
from noisemon.web.secrets import masked, without_secrets


@dataclass(frozen=True)
class Menu:
    """A parameter and its value. `options` are values with their labels, or None for free text."""

    name: str
    label: str
    menu: bool
    value: str
    options: list[tuple[str, str]] | None


def menus(project: Project, page: Page, given: Chosen) -> list[Menu]:
    """A value that is not on offer, as after a change higher up, gives way to the default."""
    chosen = _SoFar()
    lists: list[Menu] = []
    text_fields: list[Menu] = []
    for parameter in page.parameters(all_plots()):
        value = given.get(parameter.name, "")
        if not parameter.options:
            text_fields.append(Menu(parameter.name, parameter.label, parameter.menu, value, None))
        elif options := _offered(project, parameter, chosen):
            if value not in options:
                value = matching(options, value) or next(iter(options))
            listed = list(options.items())
            lists.append(Menu(parameter.name, parameter.label, parameter.menu, value, listed))
        else:
            continue
        chosen[parameter.name] = value
    return lists + text_fields


def _offered(project: Project, parameter: Parameter, chosen: Chosen) -> dict[str, str]:
    try:
        return options_of(project, parameter, chosen)
    except NoisemonError:  # the panels say why
        return {}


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
    """What the script draws in a panel: figures, facts, or rows with their columns."""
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
