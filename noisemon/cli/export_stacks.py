"""`noisemon export stacks`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from noisemon.cli import options
from noisemon.errors import InputError

ANALYSIS = "convergence"


class Method(StrEnum):
    """The ways of stacking that `--stack` may name."""

    LINEAR = "linear"
    PWS = "pws"
    TF_PWS = "tf-pws"
    ROBUST = "robust"


def stacks(
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write the files.")],
    folder: options.Folder = options.HERE,
    start: options.Start = None,
    end: options.End = None,
    rolling_s: Annotated[
        int | None, typer.Option(min=1, help="The newest rolling stack of this length.")
    ] = None,
    reference: Annotated[bool, typer.Option("--reference", help="The reference stack.")] = False,
    raw: Annotated[
        bool, typer.Option("--raw", help="From the kept slots, without clock corrections.")
    ] = False,
    method: Annotated[
        Method, typer.Option("--stack", case_sensitive=False, help="How to stack the parts.")
    ] = Method.LINEAR,
    profile: options.ProfileName = None,
) -> None:
    """Write the total stack, or that of a span, as NET.A_NET.B.ZZ.sac files."""
    from noisemon.analyses.convergence.export import StackChoice, export_stacks

    has_span = bool(start or end)
    alternatives = [has_span or raw, rolling_s is not None, reference]
    if alternatives.count(True) > 1:
        raise InputError("give only one of --rolling-s, --reference, and a span or --raw")
    if method is not Method.LINEAR and (raw or reference):
        raise InputError(f"--stack {method} works on the total stack, a span or --rolling-s")
    store = options.open_project(folder).stacks(profile)
    choice = StackChoice(
        span=options.span(start, end) if has_span else None,
        rolling_s=rolling_s,
        reference=reference,
        raw=raw,
        method=method.value,
    )
    count = export_stacks(store, choice, out)
    print(f"Wrote {count} stacks to {out}.")


def register(app: typer.Typer) -> None:
    """Add the command."""
    options.export_app.command()(stacks)
