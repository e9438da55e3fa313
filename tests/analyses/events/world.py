"""A network with an earthquake in it, and ways to hand the earthquake to a project."""

from dataclasses import replace

from noisemon.analyses.events.tables import AGENDA, EVENTS
from noisemon.formats.quakeml import Entry, Event, Hypocentre
from noisemon.science.geodesy import Point, heading
from noisemon.simulate.earthquake import Earthquake, quakeml
from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.world import Anomaly, Medium, Site
from noisemon.store.project import Project
from noisemon.store.streams import DataClock
from noisemon.times import HOUR, MINUTE, SECOND

TRUTH = Point(46.0, 9.0)
HOURS = 12
QUAKE = Earthquake(START_NS + HOURS * HOUR + 10 * MINUTE, *TRUTH, 3.0, (40, 80, 10))
REPORTED = replace(QUAKE, time_ns=QUAKE.time_ns - 2 * SECOND, lat=46.05, lon=9.1)
"""The catalogue's version, which is 9.5 km and 2 s off."""
PLAIN = replace(REPORTED, fault_deg=None)
"""The same without a mechanism."""
EVENT_ID = "smi:local/quake"
END_NS = QUAKE.time_ns + 20 * MINUTE
"""The records end here, well before the end of the event's slot."""

PLACES = {
    **{f"N{k}": (120 * k + 10, 8 + 3 * k) for k in range(3)},
    **{f"R{k}": (52 * k, 130 + 10 * k) for k in range(7)},
}
"""The azimuth and km from TRUTH of three near stations and seven remote ones."""
NETWORK = Network(
    [Site(f"XX.{code}", *TRUTH.moved(*km * heading(az))) for code, (az, km) in PLACES.items()],
    Medium(anomalies=(Anomaly(46.3, 10.0, 70, -0.07), Anomaly(45.6, 8.0, 70, 0.05))),
    rate_hz=1.0,
    band_s=(3.0, 30.0),
    horizontals=True,
    local_noise=0.2,
)
VERTICAL = replace(NETWORK, horizontals=False)
GROUP_TIMES_ONLY = 'events.methods=["group-time"]'


def shaken(noise, quake):
    """The noise with the earthquake's waves added."""
    motion = noise.copy()
    quake.add_to(motion, START_NS, NETWORK.sites, NETWORK.medium, NETWORK.rate_hz, NETWORK.band_s)
    return motion


def miss_km(row):
    """How far from the truth a row lies, as `show` or the API gives it."""
    return TRUTH.km_to(Point(row["lat"], row["lon"]))


def event(event_id=EVENT_ID, magnitude=3.0, updated_ns=None, **changes):
    """PLAIN with some changes, as if it had been read from QuakeML."""
    quake = replace(PLAIN, **changes)
    entry = Entry(event_id, quakeml(quake.element(event_id)))
    hypocentre = Hypocentre(quake.time_ns, quake.lat, quake.lon, quake.depth_km)
    return Event(entry, hypocentre, magnitude, updated_ns)


def with_settings(project, section, **values):
    """The same project, opened with some settings of one section changed."""
    changed = getattr(project.settings, section).model_copy(update=values)
    return Project(project.root, project.settings.model_copy(update={section: changed}))


def streaming(project, now_ns):
    """The same project as if it were fed by SeedLink, up to that time. Nothing connects."""
    live = with_settings(project, "seedlink", servers=["127.0.0.1:1"])
    live.streams.set_clock(DataClock(now_ns, now_ns))
    return live


def agenda_entry(project, event_id=EVENT_ID):
    return project.table(AGENDA).where(event_id=event_id).first()


def states(project):
    """Each event's status and revision."""
    return {row.event_id: (row.status, row.revision) for row in project.table(EVENTS).rows()}
