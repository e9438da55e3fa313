import numpy as np
import pytest

from noisemon.errors import InputError
from noisemon.formats.index_cache import FileVersion
from noisemon.formats.obspy_traces import are_traces, index_traces, runs_of_traces
from noisemon.simulate.network import START_NS
from tests.formats.support import CHANNEL, SAMPLES
from tests.waves import make_trace


@pytest.mark.parametrize("format_name", ["SAC", "SLIST"])
def test_a_trace_is_indexed_and_read_like_a_record(tmp_path, format_name):
    make_trace(CHANNEL, SAMPLES, 2.0).write(str(tmp_path / "trace"), format_name)
    version = FileVersion.of(tmp_path / "trace")
    headers = index_traces(version).of(CHANNEL)
    (run,) = runs_of_traces(version, headers)
    assert are_traces(headers)
    assert (run.start_ns, run.rate_hz) == (START_NS, 2.0)
    assert np.array_equal(run.samples, SAMPLES)


def test_obspys_pickles_are_not_taken_for_waveforms(tmp_path):
    make_trace(CHANNEL, SAMPLES).write(str(tmp_path / "trace"), "PICKLE")
    with pytest.raises(InputError, match=r"not a waveform file|not readable as"):
        index_traces(FileVersion.of(tmp_path / "trace"))
