import numpy as np
import pytest

from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.competition import compete
from tests.science.diagnosis.scene import at_two, scene
from tests.science.diagnosis.support import SIX_KM, Fault, network_of


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"error_s": 1.0}, Cause.CLOCK),
        ({"error_s": 2.6}, Cause.CLOCK),
        ({"sign": -1}, Cause.POLARITY),
        ({"gain_db": -6}, Cause.GAIN),
        ({"corner_s": 5.0}, Cause.RESPONSE),
        ({"slant": (1.0, 0.5)}, Cause.OBLIQUE),
        ({"move_km": (4.0, 3.0)}, Cause.POSITION),
        ({"deaf": True}, Cause.UNEXPLAINED),
    ],
)
def test_each_fault_wins_at_its_own_station(fault, cause):
    outcome = compete(*at_two(**fault))
    assert (outcome.best.cause, outcome.best.stations) == (cause, (2,))
    assert outcome.probability[2] > 0.9
    assert np.delete(outcome.blame, 2).max() < 0.05
    assert outcome.runner_up is not cause
    assert outcome.mirror == ()


@pytest.mark.parametrize(
    "fault", [Fault(()), Fault((2,), noise_db=12), Fault(tuple(range(6)), dvv=-0.03)]
)
def test_health_local_noise_and_a_slower_medium_are_no_fault(fault):
    assert compete(*scene(fault)).fault_probability < 0.05


def test_an_exchange_beats_two_unexplained_stations():
    outcome = compete(*scene(Fault((2, 5), exchanged=True), suspects=(2, 5, 0)))
    assert (outcome.best.cause, outcome.best.stations) == (Cause.EXCHANGE, (2, 5))


def test_the_winner_says_how_much_of_the_waves_it_brings_back():
    outcome = compete(*at_two(error_s=18.0))
    assert outcome.restored > 0.8
    assert outcome.unchanged_match < 0.2


def test_a_second_fault_elsewhere_does_not_make_the_first_less_probable():
    faults = Fault((0,), error_s=1.0), Fault((2,), error_s=-1.0)
    outcome = compete(*scene(*faults, suspects=(2, 0)))
    assert outcome.best.stations in {(0,), (2,)}
    assert min(outcome.probability.values()) > 0.95


@pytest.mark.parametrize("stepped", [(0, 1), (2, 3)])
def test_two_against_two_are_mirror_images_and_always_in_the_same_order(stepped):
    outcome = compete(*scene(Fault(stepped, error_s=1.0), network=network_of(SIX_KM[:4])))
    assert (outcome.best.stations, outcome.mirror) == ((0, 1), (2, 3))
    assert outcome.probability[0] == pytest.approx(0.5, abs=0.1)
    assert outcome.cause_probability > 0.97


def test_a_trusted_clock_puts_the_step_on_all_the_others():
    outcome = compete(*scene(Fault((1, 2, 3, 4, 5), error_s=1.0), network=network_of(trusted=[0])))
    assert outcome.best.stations == (1, 2, 3, 4, 5)
    assert outcome.best.value == pytest.approx(1, abs=0.1)
