from typing import NamedTuple

import numpy as np
import pytest

from noisemon.pipeline.correlation.intake import BASIS
from noisemon.pipeline.retention import expire_archive, expire_results
from noisemon.settings import Settings
from noisemon.simulate.network import START_NS
from noisemon.store.ledger import Ledger
from noisemon.store.project import Project
from noisemon.store.tables import Table, Time
from noisemon.times import DAY
from tests.support import noisemon, show
from tests.upkeep.archived import archived_project


class Spanned(NamedTuple):
    start: Time
    end: Time


def test_rows_expire_by_their_end_and_only_in_tables_that_say_so(tmp_path):
    project = Project(tmp_path, Settings())
    layout = {"key": ("start",), "span": ("start", "end")}
    expiring = Table("expiring", "", Spanned, expires=True, **layout)
    lasting = Table("lasting", "", Spanned, **layout)
    for table in (expiring, lasting):
        project.table(table).put([Spanned(0, DAY - 1), Spanned(1, DAY)])
    now_ns = DAY + project.settings.retention.result_days * DAY
    expire_results([expiring, lasting], project, now_ns)
    assert project.table(expiring).rows() == [Spanned(1, DAY)]
    assert project.table(lasting).count() == 2


def test_retention_spares_unprocessed_records_and_files_that_are_not_its_own(tmp_path_factory):
    folder = archived_project(tmp_path_factory)
    project = Project(folder)
    stacks = project.stacks()
    stacked_s = show(folder, "pairs")[0]["stacked_s"]
    (folder / "archive/2024/XX/A/MHZ.D/XX.A..MHZ.D.2024.001").write_bytes(b"not ours")

    def days_left():
        expire_archive(project)
        return sorted(path.name[-3:] for path in folder.glob("archive/2024/XX/A/*/*"))

    # Nothing has been analysed yet.
    assert days_left() == ["001", "061", "062", "063", "064", "065"]
    project.results.advance(stacks.through_ns)
    # A repair of the first slot is pending.
    Ledger(stacks).add_waiting([START_NS])
    assert len(days_left()) == 6
    Ledger(stacks).record(START_NS, signatures=np.empty(0, np.uint64), last_pair=0)
    assert days_left() == ["001", "063", "064", "065"]

    # The stacks keep what the deleted records gave, even when every slot is looked at again.
    stacks.db.remember(BASIS, None)
    noisemon("backfill", "-c", folder, "--no-analysis", "--workers", 1)
    assert show(folder, "pairs")[0]["stacked_s"] == pytest.approx(stacked_s, abs=100)
