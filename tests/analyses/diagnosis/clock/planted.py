"""Cases that are made by hand, for the tests of what is said and recorded of them."""

from noisemon.analyses.diagnosis.clock.cases import Case
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.incident import Incident, Stage
from noisemon.science.diagnosis.timeline import Segment
from noisemon.science.geodesy import Point
from noisemon.times import HOUR
from tests.analyses.diagnosis.support import at

ONSET_NS = at(10)
NOTICED_NS = at(13)


def case(cause=Cause.CLOCK, value=2.0, station="XX.A", onset_ns=ONSET_NS, others=(), **segment):
    """A fault that was noticed three hours after its onset, as it is seen a day after its onset."""
    given = {"onset_sigma_s": 3600, "sigma": 0.05, "sudden": True} | segment
    line = Segment(cause, onset_ns, value=value, **given)
    noticed_ns = onset_ns + 3 * HOUR
    incident = Incident(cause, onset_ns, Stage.CONFIRMED, noticed_ns, 0.99, Cause.SOURCES, 5, 3)
    incident.noticed_ns = noticed_ns
    return Case(
        station=station,
        incident=incident,
        first=line,
        segment=line,
        onset_ns=onset_ns,
        end_ns=line.end_ns,
        value=float(line.at(noticed_ns)),
        now_ns=onset_ns + 24 * HOUR,
        tick_ns=HOUR,
        place=Point(0.0, 10.0),
        others=others,
        periods_s=[2.5, 5.0, 10.0, 20.0, 40.0],
    )
