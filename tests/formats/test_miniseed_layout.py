import numpy as np

from noisemon.formats import miniseed_layout as layout
from tests.formats.support import by_obspy


def test_the_fields_hold_what_obspy_wrote_into_them():
    record = by_obspy(rate=0.1, start_s=3723.5, byteorder=">", reclen=512, encoding="STEIM2")

    def value(field):
        return np.frombuffer(record, ">" + field.dtype, 1, field.offset)[0]

    date = (layout.YEAR, layout.DAY_OF_YEAR)
    clock = (layout.HOUR, layout.MINUTE, layout.SECOND, layout.TICKS)
    assert [value(field) for field in date] == [2024, 61]
    assert [value(field) for field in clock] == [1, 2, 3, 5000]
    assert value(layout.RATE_FACTOR) == -10
    assert value(layout.CODES).tobytes() == b"A    00BHZXX"
    blockette = int(value(layout.FIRST_BLOCKETTE))
    assert value(layout.BLOCKETTE_TYPE.in_blockette_at(blockette)) == layout.DATA_ONLY_BLOCKETTE
    assert 2 ** int(value(layout.LENGTH_EXPONENT.in_blockette_at(blockette))) == 512
