import io
import struct

import numpy as np
import pytest
from obspy import read

from noisemon.formats import miniseed
from noisemon.formats.restamp import corrected_record
from noisemon.simulate.network import START_NS
from noisemon.times import SECOND
from tests.formats.support import RECORDS


def test_obspy_reads_a_corrected_record_with_the_correction_applied_once():
    (before,) = read(io.BytesIO(RECORDS[0]))
    (after,) = read(io.BytesIO(corrected_record(RECORDS[0], -58.25, -1)))
    assert after.stats.starttime - before.stats.starttime == 58.25
    assert np.array_equal(after.data, -before.data)


@pytest.mark.parametrize(("error_s", "noted_ticks"), [(1.5, -15_000), (300_000, 0)])
def test_the_header_notes_the_correction_if_its_field_can_hold_it(error_s, noted_ticks):
    record = corrected_record(RECORDS[0], error_s, 1)
    assert struct.unpack_from(">i", record, 40) == (noted_ticks,)
    assert miniseed.index_records(record).headers["start_ns"][0] == START_NS - int(error_s * SECOND)


def test_a_record_that_needs_no_correction_is_unchanged():
    assert corrected_record(RECORDS[0], 0.0, 1) == RECORDS[0]
