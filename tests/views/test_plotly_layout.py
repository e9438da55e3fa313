import pytest

from noisemon.views import figure as f
from noisemon.views.plotly_renderer import to_plotly
from tests.views.gallery import gallery


def test_a_map_at_sixty_degrees_draws_latitude_twice_as_long():
    assert to_plotly(gallery()[1])["layout"]["yaxis"]["scaleratio"] == pytest.approx(2)


def test_a_logarithmic_axis_has_fewer_ticks_the_more_decades_it_spans():
    def ticks_from_one_to_ten(longest_s):
        figure = f.Figure("", f.PERIOD, f.LAG, [f.Line([1, longest_s], [0, 1])])
        return [t for t in to_plotly(figure)["layout"]["xaxis"]["tickvals"] if 1 <= t < 10]

    assert [len(ticks_from_one_to_ten(longest_s)) for longest_s in (10, 100, 1e4)] == [7, 3, 1]
