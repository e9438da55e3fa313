import numpy as np
import pytest

from noisemon.analyses.events.parameters import pick_settings_of
from noisemon.analyses.events.paths import PathLibrary
from noisemon.simulate.network import START_NS
from noisemon.times import HOUR


def green(project, event_span_ns):
    library = PathLibrary(project, pick_settings_of(project), event_span_ns)
    (path,) = library.paths("XX.N0", "XX.R0")
    return path.green


def test_three_components_give_both_waves_and_each_is_measured_once(relocated):
    library = PathLibrary(relocated, pick_settings_of(relocated))
    paths = library.paths("XX.N0", "XX.R0")
    assert [path.wave for path in paths] == ["rayleigh", "love"]
    assert paths[0].distance_km == pytest.approx(130 - 8, abs=0.5)
    assert library.paths("XX.N0", "XX.R0") is paths
    assert library.measured_count == 2


def test_a_station_has_no_path_to_itself(project):
    assert PathLibrary(project, pick_settings_of(project)).paths("XX.N0", "XX.N0") == []


def test_the_events_slots_are_taken_out_only_if_the_stack_can_spare_them(project):
    whole = green(project, None)
    assert not np.array_equal(green(project, (START_NS, START_NS + 2 * HOUR)), whole)
    assert np.array_equal(green(project, (START_NS, START_NS + 4 * HOUR)), whole)
