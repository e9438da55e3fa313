import numpy as np
import pytest

from noisemon.analyses.sources.gathers import Wave, all_stacks, gather_of, waves_of
from noisemon.errors import NotEnoughDataError
from noisemon.store.project import Project
from tests.analyses.sources.networks import empty_project, named
from tests.science.sources import fields

BAND_S = (2.0, 20.0)
PLACES = fields.scattered(7, 250)


def test_a_gather_has_the_names_and_lengths_of_the_stored_pairs(mine):
    stacks = Project(mine).stacks()
    found = gather_of(stacks, stacks.total(), max_pairs=10)
    pairs = stacks.pairs.of(found.pair_ids)
    assert len(pairs) == 10
    assert found.station_a.tolist() == pairs.station_a.tolist()
    assert found.station_b.tolist() == pairs.station_b.tolist()
    assert found.gather.distance_km == pytest.approx(pairs.distance_km)


def test_an_empty_stack_gets_a_reason(tmp_path):
    stacks = empty_project(tmp_path).stacks()
    with pytest.raises(NotEnoughDataError, match="no pair has a stack"):
        gather_of(stacks, stacks.total())


def test_the_main_profile_comes_first_and_love_waves_need_horizontals(tmp_path):
    profiles = {"extra": {"components": "ZNE"}, "main": {"components": "Z"}}
    main, extra = all_stacks(empty_project(tmp_path, profiles=profiles))
    assert main.name == "main"
    assert waves_of(main) == [Wave.RAYLEIGH]
    assert waves_of(extra) == [Wave.RAYLEIGH, Wave.LOVE]


@pytest.mark.parametrize(("error_s", "left_out"), [(0, []), (-14, ["S3"])])
def test_only_a_station_with_a_wrong_clock_is_left_out(error_s, left_out):
    spectra = fields.plane_waves(PLACES) * fields.late(PLACES, 3, error_s)
    whole = named(fields.gather(PLACES, spectra))
    kept = whole.without_clock_faults(BAND_S)
    stations = np.union1d(kept.station_a, kept.station_b)
    assert np.setdiff1d(whole.codes, stations).tolist() == left_out
