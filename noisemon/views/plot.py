"""What a kind of plot is, and how its parameters are chosen."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from noisemon.errors import InputError, NotEnoughDataError
from noisemon.store.project import Project
from noisemon.times import EARLIEST, LATEST, parse_time
from noisemon.views.figure import Figure

MOST_OPTIONS_NAMED = 12
"""An error names this many of the values on offer, which fit on a line or two."""

Chosen = Mapping[str, str]
"""The value of each parameter, as text."""

Options = Sequence[str] | Mapping[str, str]
"""Values, or values with the labels that a menu shows. The first is the default."""


@dataclass(frozen=True)
class Parameter:
    """A menu on a page, and an option of `noisemon plot`.

    `options` sees the parameters before it. It may raise NotEnoughDataError to say why there are
    none. Without `options` the value is free text, and empty by default. One that only
    links give has no `menu`.
    """

    name: str
    label: str
    options: Callable[[Project, Chosen], Options] | None = None
    menu: bool = True


@dataclass(frozen=True)
class Plot:
    """`draw` raises NotEnoughDataError, with the reason, where there is nothing to show."""

    name: str
    summary: str
    draw: Callable[[Project, Chosen], Figure | Sequence[Figure]]
    parameters: Sequence[Parameter] = ()

    def figures(self, project: Project, given: Chosen) -> list[Figure]:
        """The figures for the given values, with defaults for the rest."""
        drawn = self.draw(project, choose(project, self.parameters, given))
        return [drawn] if isinstance(drawn, Figure) else list(drawn)


@dataclass(frozen=True)
class CompositePlot:
    """A plot that is made of other analyses' plots. `draw` is first given all of those, by name."""

    name: str
    summary: str
    draw: Callable[[Mapping[str, Plot], Project, Chosen], Sequence[Figure]]
    parameters: Sequence[Parameter] = ()

    def of(self, plots: Mapping[str, Plot]) -> Plot:
        """The plot that draws from these."""
        return Plot(self.name, self.summary, partial(self.draw, plots), self.parameters)


def options_of(project: Project, parameter: Parameter, chosen: Chosen) -> dict[str, str]:
    """The values on offer with their labels; none for free text."""
    options = parameter.options(project, chosen) if parameter.options else ()
    return dict(options) if isinstance(options, Mapping) else {str(o): str(o) for o in options}


def matching(options: Iterable[str], text: str) -> str | None:
    """The option that the text stands for, in any letter case or way of writing a number."""
    return next((option for option in options if _plain(option) == _plain(text)), None)


def _plain(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text.strip().lower()


def choose(project: Project, parameters: Sequence[Parameter], given: Chosen) -> dict[str, str]:
    """Check the given values, and fill in the defaults."""
    chosen: dict[str, str] = {}
    for parameter in parameters:
        text = given.get(parameter.name, "")
        if parameter.options:
            text = _option_for(text, parameter, list(options_of(project, parameter, chosen)))
        chosen[parameter.name] = text
    return chosen


def _option_for(text: str, parameter: Parameter, options: list[str]) -> str:
    if not options:
        raise NotEnoughDataError(f"there is no {parameter.label.lower()} to show yet")
    if not text:
        return options[0]
    found = text if text in options else matching(options, text)
    if found is None:
        listed = ", ".join(options[:MOST_OPTIONS_NAMED])
        more = ", ..." if len(options) > MOST_OPTIONS_NAMED else ""
        raise InputError(f"{parameter.name} {text!r} is not among {listed}{more}")
    return found


def span_of(chosen: Chosen) -> tuple[int, int]:
    """The times of the `start` and `end` parameters, in nanoseconds."""
    start = chosen.get("start")
    end = chosen.get("end")
    return parse_time(start) if start else EARLIEST, parse_time(end) if end else LATEST
