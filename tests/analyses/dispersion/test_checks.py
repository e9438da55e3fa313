from noisemon.analyses.dispersion.checks import check_settings
from tests.analyses.dispersion.support import configured


def test_a_missing_reference_is_named(project):
    (remark,) = check_settings(configured(project, love_reference="absent.csv"))
    assert remark.level == "FAILED"
    assert "absent.csv" in remark.text


def test_a_period_outside_every_band_is_warned_of(project):
    (remark,) = check_settings(configured(project, periods_s=[10, 99]))
    assert remark.level == "warning"
    assert "99 s" in remark.text
