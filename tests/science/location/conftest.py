"""Simulated events, which are costly enough to share."""

import pytest

from benchmarks.location import draw


@pytest.fixture(scope="session")
def even_trials():
    """Sources that radiate equally all round, each among four references."""
    return [draw(seed, references=4, depths_km=None) for seed in range(4)]


@pytest.fixture(scope="session")
def fault_trials():
    """Faults 2 to 8 km deep, each with one reference and three-component records."""
    return [draw(seed, references=1, horizontals=True, depths_km=(2, 8)) for seed in range(5)]
