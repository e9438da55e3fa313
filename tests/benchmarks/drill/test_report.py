from benchmarks.drill.report import totals_line
from benchmarks.drill.scoring import Alert, Score


def test_the_totals_tell_a_miss_from_a_wrong_alert():
    wrong = Alert("polarity", "XX.A", raised_s=0)
    scores = [
        Score([], noise_alert_count=3),
        Score(["XX.A was not named"], noise_alert_count=4),
        Score([], wrong_alerts=[wrong, wrong]),
    ]
    assert totals_line(scores) == "1 of 3 scenarios right, 1 with a wrong alert, 7 noise alerts"
