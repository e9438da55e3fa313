import pytest

from noisemon.formats.inventory import Inventory
from noisemon.formats.inventory.checks import check_epochs
from noisemon.science.sensors import Epoch
from noisemon.times import DAY, SECOND
from tests.formats.support import CHANNEL


def messages(*epochs):
    inventory = Inventory(list(epochs))
    check_epochs(inventory)
    return [problem.message for problem in inventory.problems]


def test_a_second_of_overlap_and_a_better_survey_are_no_problem():
    assert messages(Epoch(CHANNEL, 0, 0, 0, DAY + SECOND), Epoch(CHANNEL, 0.005, 0, DAY)) == []


@pytest.mark.parametrize(
    ("epochs", "words"),
    [
        (
            [Epoch(CHANNEL, 0, 0, 0), Epoch(CHANNEL, 0, 0, DAY)],
            "overlapping epochs from 1970-01-02",
        ),
        ([Epoch(CHANNEL, 0, 0, 0, DAY), Epoch(CHANNEL, 0.02, 0, DAY)], "over 1 km"),
        ([Epoch(CHANNEL, 0, 0, dip_deg=0)], "taken as up"),
        ([Epoch("XX.A..BH1", 0, 0)], "no azimuth"),
    ],
)
def test_a_doubtful_entry_gets_one_warning(epochs, words):
    (message,) = messages(*epochs)
    assert words in message
