from noisemon.analyses.health.hysteresis import limit_in_force


def test_a_value_a_little_under_the_limit_keeps_an_alert_but_raises_none():
    assert limit_in_force(6, is_open=True) <= 3 < 5.9 < limit_in_force(6, is_open=False)
