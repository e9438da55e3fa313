import pytest

from noisemon.schedule.job import Job, in_order


def names_in_order(**followed):
    jobs = [Job(name, "", print, 1, after=tuple(after)) for name, after in followed.items()]
    return "".join(job.name for job in in_order(jobs))


def test_a_job_waits_only_for_those_that_it_follows():
    assert names_in_order(a="c", b="", c="", d="") == "bcad"


def test_following_a_job_that_is_gone_holds_nothing_up():
    assert names_in_order(a="z", b="") == "ab"


def test_a_circle_is_named():
    with pytest.raises(ValueError, match="among a, b follow each other"):
        names_in_order(a="b", b="a", c="")
