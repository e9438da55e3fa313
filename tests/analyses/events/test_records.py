import numpy as np
import pytest

from noisemon.analyses.events.parameters import pick_settings_of
from noisemon.analyses.events.records import EventReader, unbroken_part
from noisemon.science.corrections import Correction
from noisemon.science.velocity import Motion
from noisemon.times import LATEST, SECOND
from tests.analyses.events.world import QUAKE


@pytest.fixture
def motion():
    return Motion(np.ones((3, 100)), np.ones((3, 100), bool), nyquist_hz=0.5)


def reader_of(project):
    return EventReader(project, QUAKE.time_ns, (-50, 200), pick_settings_of(project))


def test_a_record_reaches_from_the_gap_before_the_waves_to_that_after(motion):
    motion.valid[:, [5, 10, 80]] = False
    components, samples = unbroken_part(motion, first=40, last=60)
    assert samples == slice(11, 80)
    assert len(motion.samples[components]) == 3


def test_a_gap_in_a_horizontal_costs_only_the_horizontals(motion):
    motion.valid[2, 90] = False
    assert motion.samples[unbroken_part(motion, first=40, last=60)].shape == (1, 100)


def test_a_sample_that_is_not_finite_within_the_waves_spoils_the_record(motion):
    motion.samples[0, 60] = np.nan
    assert unbroken_part(motion, first=40, last=60) is None


def test_wrong_clocks_widen_the_span_and_change_only_their_own_digests(project):
    plain = reader_of(project)
    corrections = [Correction("XX.R0", 0, LATEST, 900.0), Correction("XX.R1", 0, LATEST, sign=0)]
    project.results.publish_corrections(corrections)
    corrected = reader_of(project)
    assert corrected.start_ns == plain.start_ns
    assert corrected.end_ns == plain.end_ns + 900 * SECOND
    assert plain.stations.keys() - corrected.stations.keys() == {"XX.R1"}
    assert corrected.digest(["XX.R0"]) != plain.digest(["XX.R0"])
    assert corrected.digest(["XX.R2"]) == plain.digest(["XX.R2"])
