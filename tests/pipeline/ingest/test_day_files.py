from noisemon.formats.received import classify_records
from noisemon.pipeline.ingest import day_files
from noisemon.pipeline.ingest.day_files import DayFiles, by_file, find_lost_records
from noisemon.simulate.network import START_NS
from noisemon.store.holdings import Held
from noisemon.store.streams import DataClock
from tests.pipeline.ingest.support import RECORD_NS, piece, project_with

CHANNEL = "XX.A..MHZ"
PATH = "2024/XX/A/MHZ.D/XX.A..MHZ.D.2024.061"


def records(*contents):
    return list(zip(classify_records(contents), contents, strict=True))


def test_a_record_that_crosses_midnight_belongs_to_the_day_of_its_start():
    crossing, following = records(piece(CHANNEL, 0, late_s=-10), piece(CHANNEL, 1, late_s=-10))
    day_before = PATH.replace(".061", ".060")
    assert by_file([crossing, following]) == {day_before: [crossing], PATH: [following]}


def test_version_3_is_kept_apart_and_its_repeats_are_recognised(tmp_path):
    files = DayFiles(tmp_path)
    newer = piece(CHANNEL, 0, version=3)
    assert files.append(PATH, records(newer)) == [True]
    assert files.append(PATH, records(newer, piece(CHANNEL, 1))) == [False, True]
    assert (tmp_path / "mseed3" / PATH).read_bytes() == newer
    assert not (tmp_path / PATH).read_bytes().startswith(b"MS")


def test_corrupt_records_cannot_fill_the_disk(tmp_path, monkeypatch):
    monkeypatch.setattr(day_files, "MOST_REJECTED_BYTES", 6)
    for corrupt in (b"one", b"two", b"three"):
        DayFiles(tmp_path).set_aside(corrupt)
    assert next(tmp_path.glob("rejected/*.bin")).read_bytes() == b"onetwo"


def test_a_file_that_ends_before_its_index_says_has_lost_records(tmp_path):
    project = project_with(tmp_path)
    end_ns = START_NS + 2 * RECORD_NS
    DayFiles(project.archive).append(PATH, records(piece(CHANNEL, 0), piece(CHANNEL, 1)))
    project.streams.holdings.add([Held(PATH, CHANNEL, START_NS, end_ns)])
    project.streams.set_clock(DataClock(end_ns, end_ns))
    assert find_lost_records(project) == {}
    file = project.archive / PATH
    file.write_bytes(file.read_bytes()[:-100])
    assert find_lost_records(project) == {"XX.A": START_NS + RECORD_NS}
    assert file.read_bytes() == piece(CHANNEL, 0)
