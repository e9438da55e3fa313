import pytest

from noisemon.analyses.health.evidence import EVIDENCE_PLOT
from noisemon.errors import InputError, NotEnoughDataError
from noisemon.views.figure import PERIOD, TIME, Figure
from noisemon.views.plot import Parameter, Plot
from tests.analyses.health.planted import clear_alerts, raise_alert
from tests.analyses.health.support import at

PARAMETERS = [Parameter(name, name) for name in ("station", "channel", "start", "end")]


def stand_in(name, x_axis):
    """A plot whose one figure has its parameters as a title."""

    def draw(project, chosen):
        return Figure(" ".join([name, *chosen.values()]), x_axis, PERIOD, [])

    return Plot(name, "", draw, PARAMETERS)


PLOT = EVIDENCE_PLOT.of(
    {"spectrogram": stand_in("spectrogram", TIME), "density": stand_in("density", PERIOD)}
)


def test_the_figures_show_the_blamed_channel_around_the_alert_and_mark_its_onset(project):
    raise_alert(project, "rule", "noise_level", "XX.S01", evidence={"channel": "XX.S01..LHN"})
    clear_alerts(project, "rule", at_h=24)
    over_time, over_period = PLOT.figures(project, {})
    assert over_time.title == (
        "spectrogram XX.S01 XX.S01..LHN 2024-02-20T00:00:00Z 2024-03-12T00:00:00Z"
    )
    (onset,) = over_time.layers
    assert onset.value == at(0)
    assert over_period.layers == []


def test_where_there_is_no_figure_the_reason_is_given(project):
    with pytest.raises(NotEnoughDataError, match="no alert has been raised"):
        PLOT.figures(project, {})
    raise_alert(project, "rule", "system", None)
    raise_alert(project, "rule", "latency", "XX.S01")
    with pytest.raises(NotEnoughDataError, match="about no station"):
        PLOT.figures(project, {"id": "1"})
    with pytest.raises(NotEnoughDataError, match=r"no data of XX\.S01"):
        PLOT.figures(project, {"id": "2"})
    with pytest.raises(InputError, match="there is no alert '3'"):
        PLOT.figures(project, {"id": "3"})
