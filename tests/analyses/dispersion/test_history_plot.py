from tests.analyses.dispersion.support import figures


def test_two_stored_stages_are_filled_out_with_earlier_stacks(project):
    (figure,) = figures(project, "dispersion-history", wave="love")
    assert len(figure.layers) >= 4
