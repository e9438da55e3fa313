import numpy as np
import pytest

from noisemon.analyses.health.stamps.offsets import ROLLOVER_NS
from noisemon.formats.miniseed import pack
from noisemon.formats.sds import day_path
from noisemon.simulate.recorder import Fault, write_samples
from noisemon.times import DAY, SECOND
from tests.analyses.health.support import at, hours_of, project_on, record, times, watched

ELEVEN_YEARS_NS = 4018 * DAY
CHANNEL = "XX.S03..LHZ"
WILD_SAMPLES = (CHANNEL, np.arange(900, dtype=np.int32), 1.0, at(0) + ELEVEN_YEARS_NS)


def test_a_rollover_is_a_timestamp_alert_at_its_true_time(tmp_path):
    record(tmp_path, 3, 10, Fault("XX.S02", at(3), at(8), offset_s=-ROLLOVER_NS / SECOND))
    (alert,) = watched(project_on(tmp_path))
    assert (alert["kind"], alert["station"]) == ("timestamp", "XX.S02")
    assert times(alert) == [3, 4, 10]
    assert alert["value"] == -ROLLOVER_NS / SECOND
    assert "1024 weeks" in alert["message"]


def leaving_a_hole(folder):
    record(folder, 3, 5, Fault("XX.S03", at(2.25), at(2.5), offset_s=ELEVEN_YEARS_NS / SECOND))


def within_a_file(folder):
    record(folder, 3, 5)
    path = folder / "sds" / day_path(CHANNEL, at(0))
    content = path.read_bytes()
    twenty_records = 20 * 512
    wild = b"".join(pack(*WILD_SAMPLES))
    path.write_bytes(content[:twenty_records] + wild + content[twenty_records:])


def without_a_clue(folder):
    record(folder, 3, 5)
    write_samples(folder / "sds", *WILD_SAMPLES)


@pytest.mark.parametrize(
    ("write", "raised_h"), [(leaving_a_hole, [3]), (within_a_file, [2, 3]), (without_a_clue, [5])]
)
def test_a_few_records_years_ahead_are_raised_once(tmp_path, write, raised_h):
    write(tmp_path)
    project = project_on(tmp_path)
    (alert,) = watched(project)
    assert (alert["kind"], alert["station"]) == ("timestamp", "XX.S03")
    assert "11 years ahead" in alert["message"]
    assert hours_of(alert["raised"]) in raised_h
    assert project.stacks().through_ns == at(5)
    assert len(watched(project)) == 1
