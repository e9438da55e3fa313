"""Later code may add to the public surface of a release, but never remove or change any of it."""

from pathlib import Path

import pytest

from tests.surface.entries import breaks
from tests.surface.listing import current_surface
from tests.surface.python_names import object_entries

LISTINGS = sorted(Path(__file__).parent.glob("*/*.txt"))


@pytest.fixture(scope="module")
def surface(tmp_path_factory):
    return current_surface(tmp_path_factory.mktemp("surface"))


@pytest.mark.parametrize("listing", LISTINGS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_what_a_release_offered_is_still_offered(surface, listing):
    problems = breaks(listing.read_text().splitlines(), surface[listing.stem])
    if problems:
        heading = f"This breaks users of release {listing.parent.name}:"
        pytest.fail("\n".join([heading, *problems]), pytrace=False)


def test_every_subject_has_a_listing(surface):
    assert {listing.stem for listing in LISTINGS} == set(surface)


def test_every_metric_shows_its_labels_on_the_small_project(surface):
    names = {entry.partition(":")[0] for entry in surface["metrics"]}
    with_series = {entry.partition(":")[0] for entry in surface["metrics"] if ": series " in entry}
    assert names == with_series


def breaks_of(later_function):
    released = list(object_entries("stack", lambda traces, power=2: None))
    return breaks(released, list(object_entries("stack", later_function)))


def test_a_new_parameter_with_a_default_breaks_nothing():
    assert breaks_of(lambda traces, power=2, weights=None: None) == []


def test_a_new_parameter_without_a_default_is_a_break():
    assert breaks_of(lambda traces, power=2, *, weights: None) == [
        "newly required: stack: requires parameter weights"
    ]


def test_a_changed_default_is_a_break():
    assert breaks_of(lambda traces, power=1: None) == [
        "missing or changed: stack: parameter power: default 2"
    ]


def test_a_parameter_that_moves_is_a_break():
    assert breaks_of(lambda traces, weights=None, power=2: None) == [
        "missing or changed: stack: parameter power: positional or keyword, in place 2"
    ]


def test_a_new_command_may_have_required_options():
    later = ["noisemon", "noisemon prune", "noisemon prune: requires option --before"]
    assert breaks(["noisemon"], later) == []
