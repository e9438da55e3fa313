import numpy as np
import pytest

from noisemon.alerts.lifecycle import open_alerts, update_alerts
from noisemon.analyses.health.noise.findings import station_finding
from noisemon.analyses.health.noise.windows import Window
from tests.analyses.health.planted import BANDS
from tests.analyses.health.support import at

QUIET = [0, 0, 0, 0, 0]
LONG_PERIODS = [0, 0, 0, 0, 15]
TENFOLD = [20, 20, 20, 20, 20]


def finding_for(vertical_db, north_db=QUIET, end_h=6, alert=None):
    """These excesses by band fill the last five of six hours. The neighbours are 2 dB up."""
    by_band_db = np.array([north_db, vertical_db], float)
    excess_db = np.repeat(by_band_db[:, None], 6, axis=1)
    excess_db[:, 0] = 0
    window = Window(
        channels=np.array(["XX.S01..LHN", "XX.S01..LHZ"]),
        stations=np.array(["XX.S01", "XX.S01"]),
        bands=BANDS,
        end_ns=at(end_h),
        departure_db=excess_db + 2,
        excess_db=excess_db,
        share=np.abs(by_band_db) / 6,
    )
    return station_finding(window, "XX.S01", alert)


def test_a_finding_names_the_channel_the_band_and_the_onset():
    finding = finding_for(LONG_PERIODS)
    assert (finding.kind, finding.value) == ("noise_level", 15)
    assert finding.message == (
        "XX.S01..LHZ is 15.0 dB too loud at 32 to 64 s, since 2024-03-01T01:00:00Z: "
        "it is +17.0 dB from its baseline, and its neighbours +2.0 dB from theirs."
    )


def test_bands_that_move_alike_suggest_a_gain():
    assert "about 10 times the stated gain" in finding_for(TENFOLD).message
    assert "gain" not in finding_for([0, 20, 20, 0, 0]).message


def test_the_microseism_is_blamed_before_a_larger_change_elsewhere():
    finding = finding_for([0, 7, 0, 0, 0], north_db=LONG_PERIODS)
    assert (finding.evidence["channel"], finding.evidence["band"]) == ("XX.S01..LHZ", 2)
    assert finding.message.endswith("Also affected: XX.S01..LHN.")


@pytest.mark.parametrize(("drop_db", "kind"), [(-29, "noise_level"), (-30, "dead_channel")])
def test_a_channel_that_has_lost_the_microseism_is_dead(drop_db, kind):
    assert finding_for([0, drop_db, 0, 0, 0]).kind == kind


@pytest.mark.parametrize(("end_h", "subject", "onset_h"), [(20, "", 1), (50, "broad", 45)])
def test_a_gain_is_a_new_alert_only_beside_one_over_a_day_old(project, end_h, subject, onset_h):
    update_alerts(project, "noise_level", at(6), [finding_for(LONG_PERIODS)])
    (alert,) = open_alerts(project)
    finding = finding_for(TENFOLD, end_h=end_h, alert=alert)
    assert (finding.subject, finding.onset_ns) == (subject, at(onset_h))
