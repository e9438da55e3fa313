from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from noisemon.cli import common
from noisemon.errors import InputError, NoisemonError
from noisemon.times import SECOND


class Method(StrEnum):
    LINEAR = "linear"
    PWS = "pws"
    TF_PWS = "tf-pws"
    ROBUST = "robust"


def stacks(
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write the files.")],
    folder: common.Folder = common.HERE,
    start: common.Start = None,
    end: common.End = None,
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
    profile: common.ProfileName = None,
) -> None:
    """Write the total stack, or that of a span, as NET.A_NET.B.ZZ.sac files."""
    import numpy as np

    from noisemon.formats.sac import End, write_correlation
    from noisemon.science.stack import combine
    from noisemon.store.substacks import restack

    if sum(map(bool, (start or end or raw, rolling_s, reference))) > 1:
        raise InputError("give only one of --rolling-s, --reference, and a span or --raw")
    if method is not Method.LINEAR and (raw or reference):
        raise InputError(f"--stack {method} works on the total stack, a span or --rolling-s")
    store, span = common.open_project(folder).stacks(profile), common.span(start, end)
    if rolling_s and store.through_ns:
        span = store.through_ns - rolling_s * SECOND, store.through_ns
    if raw:
        sums = store.empty
        for slot in store.pieces("slot", *span):
            sums = combine([sums, slot.sums])
    elif start or end or rolling_s:
        sums = store.stack(*span)
    else:
        sums = store.reference() if reference else store.total()
    if not len(sums):
        raise NoisemonError("there are no stacks" + (" in that span" if start or end else " yet"))
    out.mkdir(parents=True, exist_ok=True)
    pairs, means = store.pairs.of(sums.pair_ids), restack(store, sums, method.value, span)
    for k, component in zip(*np.nonzero(sums.slots), strict=True):
        a = End(str(pairs.station_a[k]), pairs.lat_a[k], pairs.lon_a[k])
        b = End(str(pairs.station_b[k]), pairs.lat_b[k], pairs.lon_b[k])
        stack = means[k, component], store.lag_windows.rate_hz, sums.seconds[k, component]
        write_correlation(out, a, b, store.components[component], *stack)
    print(f"Wrote {np.count_nonzero(sums.slots)} stacks to {out}.")


def register(app: typer.Typer) -> None:
    common.export_app.command()(stacks)
