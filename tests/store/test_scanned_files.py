from pathlib import Path

from noisemon.store.catalogue import Catalogue
from noisemon.store.holdings import Held, Holdings, migrations
from noisemon.store.scanned_files import FileStatus, ScannedFiles
from noisemon.times import HOUR


def test_the_index_follows_a_file_that_shrinks_and_then_goes():
    holdings = Holdings(Catalogue(Path(":memory:"), migrations), Path("/archive"))
    scanned = ScannedFiles(holdings)
    short = Held("file", "XX.A..BHZ", 0, HOUR)
    scanned.replace("file", FileStatus(900, 1), [short._replace(end_ns=9 * HOUR)], None)
    scanned.replace("file", FileStatus(100, 2), [short], None)
    assert holdings.files_on(0, 0) == [short]
    assert scanned.statuses() == {"file": FileStatus(100, 2)}
    scanned.forget(["file"])
    assert holdings.paths() == []
    assert scanned.statuses() == {}
