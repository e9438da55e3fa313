"""The drill's command line."""

import argparse
import itertools
import os
import shlex
import tempfile
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

from benchmarks.drill.faults import DAYS
from benchmarks.drill.product import THIS_NOISEMON, Product
from benchmarks.drill.report import scenario_line, totals_line
from benchmarks.drill.running import DataSet, Trial, UnfitRecordsError, run_trials
from benchmarks.drill.scenarios import SCENARIOS
from benchmarks.drill.scoring import Score


class FieldSet(NamedTuple):
    """Which part of a folder under NOISEMON_FIELD_DATA the drill uses."""

    subfolder: str
    first_day: date


FIELD_SETS = {
    "california": FieldSet("mseed", date(2005, 4, 23)),
    # These days end before the real fault of NBB15's clock, on 2015-10-05.
    "norway": FieldSet("sds", date(2015, 9, 5)),
}

_DEFAULT_PROCESSES = 2

_DESCRIPTION = f"""Plant faults in {DAYS} days of real records, backfill each copy, and score the
alerts. The exit status is 1 if any scenario is wrong."""


def run(arguments: Sequence[str]) -> int:
    """Run the drill that the arguments ask for, and return the exit status."""
    parser = _parser()
    options = parser.parse_args(arguments)
    _check(parser, options)
    data_sets = _data_sets(options)
    with tempfile.TemporaryDirectory(prefix="drill-") as scratch:
        root = Path(options.keep or scratch).resolve()
        if any(root.is_relative_to(data.folder) for data in data_sets):
            parser.error("the planted copies would lie among the records; --keep them elsewhere")
        # A repeated seed or name would set two processes to work in one folder.
        cases = dict.fromkeys(itertools.product(data_sets, options.seeds, options.only))
        noisemon = Product(options.noisemon)
        trials = [Trial(data, seed, name, root, noisemon) for data, seed, name in cases]
        try:
            scores = _run_and_print(trials, options.processes)
        except UnfitRecordsError as error:
            parser.error(str(error))
    return 0 if all(score.is_right for score in scores) else 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.drill",
        description=_DESCRIPTION,
        epilog=f"The scenarios are {', '.join(SCENARIOS)}.",
    )
    parser.add_argument(
        "--seeds",
        nargs="+",
        type=int,
        default=[0],
        metavar="N",
        help="each seed draws other stations, onsets and sizes (default: 0)",
    )
    parser.add_argument(
        "--only",
        nargs="+",
        choices=SCENARIOS,
        default=list(SCENARIOS),
        metavar="SCENARIO",
        help="the scenarios to run (default: all)",
    )
    parser.add_argument(
        "--keep",
        type=Path,
        metavar="FOLDER",
        help="work here; a later run reuses the planted records and replaces the projects",
    )
    parser.add_argument(
        "--processes",
        type=int,
        default=_DEFAULT_PROCESSES,
        metavar="N",
        help="how many scenarios run at once (default: %(default)s)",
    )
    parser.add_argument(
        "--noisemon",
        type=shlex.split,
        default=THIS_NOISEMON,
        metavar="COMMAND",
        help="another installation to score (default: the one that this Python imports)",
    )
    _add_data_options(parser)
    return parser


def _add_data_options(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "--field",
        nargs="+",
        choices=FIELD_SETS,
        default=list(FIELD_SETS),
        help="the data sets under NOISEMON_FIELD_DATA to use (default: all)",
    )
    source.add_argument(
        "--records", type=Path, metavar="FOLDER", help="use this folder of miniSEED instead"
    )
    parser.add_argument("--inventory", type=Path, metavar="FILE", help="the records' StationXML")
    parser.add_argument(
        "--start",
        type=date.fromisoformat,
        metavar="YYYY-MM-DD",
        help=f"the first of {DAYS} days in which the records have no real fault",
    )


def _check(parser: argparse.ArgumentParser, options: argparse.Namespace) -> None:
    own_data = (options.records, options.inventory, options.start)
    if any(own_data) and not all(own_data):
        parser.error("--records, --inventory and --start go together")
    if options.records and not options.records.is_dir():
        parser.error(f"there is no folder {options.records}")
    if options.inventory and not options.inventory.exists():
        parser.error(f"there is no file {options.inventory}")
    if options.processes < 1:
        parser.error("--processes must be at least 1")
    if min(options.seeds) < 0:
        parser.error("a seed cannot be negative")


def _data_sets(options: argparse.Namespace) -> list[DataSet]:
    """The records that were asked for. Field data that are absent are skipped, with the reason."""
    if options.records:
        folder = options.records.resolve()
        return [DataSet(folder.name, folder, options.inventory.resolve(), options.start)]
    field_data = os.environ.get("NOISEMON_FIELD_DATA")
    if not field_data:
        print("Skipped: NOISEMON_FIELD_DATA is not set; it names the folder of the field data.")
        return []
    data_sets = []
    for name in options.field:
        folder = Path(field_data, name).resolve()
        subfolder, first_day = FIELD_SETS[name]
        waveforms = folder / subfolder
        if waveforms.is_dir():
            data_sets.append(DataSet(name, waveforms, folder / "stations.xml", first_day))
        else:
            print(f"Skipped {name}: there is no folder {waveforms}; check NOISEMON_FIELD_DATA.")
    return data_sets


def _run_and_print(trials: Sequence[Trial], processes: int) -> list[Score]:
    """Print a block for each data set and seed, and the totals of all if there are several."""
    results = run_trials(trials, processes)
    all_scores: list[Score] = []
    blocks = itertools.groupby(results, key=lambda result: (result.trial.data, result.trial.seed))
    for (data, seed), block in blocks:
        print(f"{data.name} from {data.first_day}, seed {seed}")
        scores = []
        for result in block:
            line = scenario_line(result.trial.scenario, result.faults, result.score)
            print(f"  {line}", flush=True)
            scores.append(result.score)
        print(f"  {totals_line(scores)}", flush=True)
        all_scores += scores
    if len({(trial.data, trial.seed) for trial in trials}) > 1:
        print(f"In all: {totals_line(all_scores)}")
    return all_scores
