import pytest

from noisemon.analyses.convergence.current import CURRENT_PLOT
from noisemon.errors import NotEnoughDataError
from tests.analyses.convergence.planted import ARRIVAL_S, WAVE_PAIR, plant, wave


def test_both_stacks_show_the_wave_within_the_tinted_windows(planted):
    (figure,) = CURRENT_PLOT.figures(planted, WAVE_PAIR)
    acausal, causal, reference, current = figure.layers
    assert acausal.start < -ARRIVAL_S < acausal.end
    assert causal.start < ARRIVAL_S < causal.end
    assert reference.y == pytest.approx(wave(reference.x), abs=0.15)
    assert current.y == pytest.approx(wave(current.x), abs=0.25)


def test_a_pair_without_stacks_has_no_reference(tmp_path):
    with pytest.raises(NotEnoughDataError, match="no reference yet"):
        CURRENT_PLOT.figures(plant(tmp_path, slots=0), WAVE_PAIR)
