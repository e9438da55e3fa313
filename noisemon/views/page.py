"""What a dashboard page is: menus, and panels that depend on them."""

from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal

from noisemon.store.project import Project
from noisemon.store.query import Shown
from noisemon.views.plot import Chosen, Parameter, Plot

MAX_LISTED = 5000
"""The most rows that a listing sends, which a browser still sorts and filters at once."""

Style = Literal["plain", "duration", "percent", "signed", "fixed", "bytes", "badge", "wrap"]


@dataclass(frozen=True, kw_only=True)
class Panel:
    """`width` is in twelfths of the page. Where it raises NotEnoughDataError, it shows why."""

    width: int = 12
    parameters: Sequence[Parameter] = ()


@dataclass(frozen=True)
class Chart(Panel):
    """A kind of plot, with `height` in pixels for each of its figures.

    `fixed` gives values to parameters that are to have no menu.
    """

    kind: str
    _: KW_ONLY
    width: int = 6
    height: int = 340
    fixed: Chosen = field(default_factory=dict)


@dataclass(frozen=True)
class Column:
    """`link` is an address whose {names} are filled from the row: "station?station={station}"."""

    name: str
    label: str
    unit: str = ""
    _: KW_ONLY
    style: Style = "plain"
    link: str | None = None


@dataclass(frozen=True)
class Listing(Panel):
    """A table that the reader can sort and filter. Times in the rows are ISO 8601 text.

    A row may hold "actions": the names of the dashboard's forms that it offers as buttons.
    `action` is one that the table as a whole offers.
    """

    title: str
    rows: Callable[[Project, Chosen], Sequence[Shown]]
    columns: Sequence[Column]
    _: KW_ONLY
    empty: str = "Nothing yet."
    page_rows: int = 15
    action: str | None = None


@dataclass(frozen=True)
class Fact:
    """`detail` is a smaller line below the value."""

    label: str
    value: Any
    detail: str = ""
    _: KW_ONLY
    tone: Literal["", "good", "warning", "bad"] = ""
    link: str | None = None


@dataclass(frozen=True)
class Facts(Panel):
    """A row of headline values."""

    facts: Callable[[Project, Chosen], Sequence[Fact]]
    title: str = ""


@dataclass(frozen=True)
class Page:
    """It is served at /NAME. The navigation lists it under its `group`, if it has one."""

    name: str
    title: str
    summary: str
    panels: Sequence[Panel]
    _: KW_ONLY
    group: Literal["Monitor", "Science", "Service"] | None = "Science"

    def showing(self, plots: Container[str]) -> "Page":
        """The page without the charts of any other kinds of plot."""
        panels = [each for each in self.panels if not isinstance(each, Chart) or each.kind in plots]
        return replace(self, panels=panels)

    def parameters(self, plots: Mapping[str, Plot]) -> list[Parameter]:
        """Those of all its panels. Where two share a name, the first gives the menu."""
        found: dict[str, Parameter] = {}
        for panel in self.panels:
            own = plots[panel.kind].parameters if isinstance(panel, Chart) else ()
            fixed: Mapping[str, str] = panel.fixed if isinstance(panel, Chart) else {}
            for parameter in (*panel.parameters, *own):
                if parameter.name not in fixed:
                    found.setdefault(parameter.name, parameter)
        return list(found.values())
