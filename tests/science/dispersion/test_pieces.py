"""Which pieces of a chain make up the ridge."""

import numpy as np
import pytest

from noisemon.science.dispersion.gaussians import FILTER_STEP
from noisemon.science.dispersion.pieces import Links, continuous_part

FILTERS = np.arange(24)
USABLE = ~np.isin(FILTERS, [6, 17])
"""Three pieces, of 6, 10 and 6 filters."""


def links(time_s, evidence_per_filter=2.0):
    return Links(
        log_time=np.log(np.broadcast_to(time_s, 24)),
        log_omega=FILTERS * FILTER_STEP,
        evidence=np.full(24, evidence_per_filter),
        smooth=np.ones(23, bool),
    )


def test_pieces_in_line_are_kept_but_only_the_main_one_is_evidence():
    kept, evidence = continuous_part(links(100), USABLE)
    assert kept.tolist() == USABLE.tolist()
    assert evidence == 20


@pytest.mark.parametrize("elsewhere", [FILTERS < 6, FILTERS > 17])
def test_a_piece_at_another_time_is_dropped(elsewhere):
    kept, _ = continuous_part(links(np.where(elsewhere, 150, 100)), USABLE)
    assert kept.tolist() == (USABLE & ~elsewhere).tolist()


def test_a_piece_as_short_as_noise_makes_is_no_ridge_however_strong():
    kept, _ = continuous_part(links(100, evidence_per_filter=50), usable=FILTERS < 3)
    assert not kept.any()


def test_too_little_evidence_is_no_ridge():
    kept, evidence = continuous_part(links(100, evidence_per_filter=0.5), USABLE)
    assert not kept.any()
    assert evidence == 0
