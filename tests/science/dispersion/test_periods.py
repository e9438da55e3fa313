from noisemon.science.dispersion.periods import standard_periods


def test_standard_periods_are_round_and_include_the_ends_of_the_band():
    assert standard_periods((0.7, 1.4)).tolist() == [0.7, 0.8, 0.9, 1, 1.2, 1.4]
