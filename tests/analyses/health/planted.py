"""Give a rule its rows directly, which is far cheaper than simulating records."""

from contextlib import suppress

import numpy as np

from noisemon.alerts.lifecycle import Finding, update_alerts
from noisemon.analyses.channels import CHANNEL_HOURS, ChannelHour, Mark
from noisemon.analyses.channels.packing import pack_spectrum
from noisemon.errors import NotEnoughDataError
from noisemon.science.noise import STEPS_PER_OCTAVE, PowerSpectrum
from noisemon.science.sensors import station_of
from noisemon.times import HOUR_S
from tests.analyses.health.support import alerts_of, at

STATIONS = [f"XX.S0{number}" for number in range(1, 7)]
BANDS = [1, 2, 3, 4, 5]
"""The octaves of a planted spectrum, which reach from 2 to 64 s."""

_MARKS = {".": Mark.OK, "c": Mark.CONSTANT, "s": Mark.SPIKE, "g": Mark.GAPPY, "-": Mark.NO_DATA}


def hour(channel, number, mark=Mark.OK, **columns):
    """The row of the hour that begins that many hours into the simulation."""
    usual = {"availability": 1.0, "calibrated": True}
    if mark is Mark.NO_DATA:
        usual |= {"availability": 0.0, "gap_s": HOUR_S}
    start = {"channel": channel, "station": station_of(channel), "start": at(number)}
    return ChannelHour(**start, end=at(number + 1), mark=mark, **(usual | columns))


def put_hours(project, *rows):
    project.table(CHANNEL_HOURS).put(rows)


def put_marks(project, channel, letters):
    """A letter an hour: "." is ok, "c" constant, "s" spike, "g" gappy and "-" no data."""
    put_hours(project, *(hour(channel, k, _MARKS[letter]) for k, letter in enumerate(letters)))


def spectrum(levels_db):
    """A packed spectrum with these levels in `BANDS`."""
    first_step = STEPS_PER_OCTAVE * BANDS[0]
    return pack_spectrum(PowerSpectrum(first_step, np.repeat(levels_db, STEPS_PER_OCTAVE)))


def steady_levels(stations, hours):
    """(stations, hours, BANDS) in dB, with a little scatter."""
    return np.random.default_rng(0).normal(-140, 0.3, (stations, hours, len(BANDS)))


def put_levels(project, levels_db):
    """Store (stations, hours, BANDS) levels as the spectra of the first stations' verticals."""
    for station, own_db in zip(STATIONS, levels_db, strict=False):
        rows = [hour(f"{station}..LHZ", k, spectrum=spectrum(db)) for k, db in enumerate(own_db)]
        put_hours(project, *rows)


def run_hourly(project, rule, last_hour, first_hour=1):
    """Run the rule at each of those hours, and return the alerts."""
    with project.results.db.writing():
        for number in range(first_hour, last_hour + 1):
            with suppress(NotEnoughDataError):
                rule(project, at(number))
    return alerts_of(project)


def raise_alert(project, rule, kind, station, onset_h=0, **fields):
    """Raise an alert an hour after its onset. The rule's other alerts stay as they are."""
    finding = Finding(kind, station, at(onset_h), None, "Something is wrong.", **fields)
    update_alerts(project, rule, at(onset_h + 1), [finding], judged=())


def clear_alerts(project, rule, at_h):
    update_alerts(project, rule, at(at_h), [])
