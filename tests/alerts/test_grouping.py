from noisemon.alerts.grouping import gathered, listed
from noisemon.alerts.lifecycle import Finding


def test_only_eight_names_are_spelled_out():
    assert listed("HGFEDCBA") == "A, B, C, D, E, F, G, H"
    assert listed("JIHGFEDCBA") == "A, B, C, D, E, F, G, H and 2 more"


def test_enough_stations_share_the_earliest_onset_and_the_gravest_severity():
    findings = [
        Finding("no_data", "XX.B", 20, 2.0, "", "critical"),
        Finding("no_data", "XX.A", 10, 1.0, "", "notice"),
        Finding("no_data", "XX.A", 30, 3.0, "", subject="another channel"),
    ]
    assert gathered(findings, 3, "many", "are silent") == findings
    text = "2 stations are silent: XX.A, XX.B."
    shared = Finding(
        "no_data", None, 10, 1.0, text, "critical", "many", {"stations": ["XX.A", "XX.B"]}
    )
    assert gathered(findings, 2, "many", "are silent") == [shared]
