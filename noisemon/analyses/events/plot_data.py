"""What is kept of a relocation for its plots, which then need neither stacks nor records."""

from dataclasses import dataclass, fields

import numpy as np

from noisemon.analyses.events.tables import FIGURES
from noisemon.science.arrays import Array
from noisemon.science.filters import Band, bandpass
from noisemon.science.location.event_data import EventData
from noisemon.science.location.reference_paths import RemoteWave
from noisemon.science.location.search import misfit_surface
from noisemon.science.location.solution import Location
from noisemon.store.arrays import from_blob, to_blob
from noisemon.store.project import Project

# These numbers only frame the plots. Finer or wider ones would cost storage for every event.
_MAP_STEPS = 41
"""Along each side of the misfit map. It is odd, so that the epicentre is on a node."""
_MAP_REACH_SHIFTS = 1.3
"""The map reaches this multiple of the shift, so that it shows the catalogue's epicentre."""
_MAP_REACH_SEMI_AXES = 3
"""It reaches at least this many major semi-axes, so that it shows the whole ellipse."""
_BAND_MARGIN = 1.1
"""Waveforms are filtered to the periods that were used, widened by this factor at each end."""
_DURATION_FACTOR = 1.2
"""They last this multiple of the longest travel time, and one period more."""
_SAMPLES_PER_PERIOD = 6
"""Enough to draw the shortest period smoothly."""
_MOST_SAMPLES = 1500
"""About as many as a screen has pixels across."""


@dataclass(frozen=True)
class PlotData:
    """The arrays behind one relocation's plots. They are stored in the order of these fields."""

    steps_km: Array
    """The nodes of the misfit map, east and north of the new epicentre alike."""
    misfit_s: Array
    """The mean residual at each node, (north, east)."""
    references: Array
    stations: Array
    """The remote stations that were used."""
    distance_km: Array
    """Each one's distance from the new epicentre."""
    times_s: Array
    """Times after the new origin time."""
    records: Array
    """The event's vertical records, (stations, times)."""
    greens: Array
    """The nearest reference's Green's functions, stretched to the event's distances, likewise."""

    def to_bytes(self) -> bytes:
        """The arrays as they are stored."""
        return to_blob([getattr(self, field.name) for field in fields(self)])


def load_plot_data(project: Project, event_id: str, method: str) -> PlotData | None:
    """The stored arrays of a relocation, unless they have expired."""
    stored = project.table(FIGURES).where(event_id=event_id, method=method).first()
    return PlotData(*from_blob(stored.arrays)) if stored else None


def plot_data_of(data: EventData, location: Location) -> PlotData:
    """The misfit map and the waveforms of a location that was found from `data`."""
    epicentre = location.epicentre
    steps_km = _map_steps_km(data, location)
    misfit_s = misfit_surface(location.arrivals, location.weight, epicentre, steps_km)
    references = {path.reference for each in data.reference_paths.values() for path in each.paths}

    places = [data.records[code].place for code in location.stations]
    distance_km = np.array([epicentre.km_to(place) for place in places])
    period_s = location.arrivals.period_s
    band_s = (period_s.min() / _BAND_MARGIN, period_s.max() * _BAND_MARGIN)
    times_s = _times_s(location, band_s)
    return PlotData(
        steps_km=steps_km,
        misfit_s=misfit_s.astype(np.float32),
        references=np.array(sorted(references)),
        stations=np.array(location.stations),
        distance_km=distance_km,
        times_s=times_s,
        records=_records(data, location, band_s, times_s),
        greens=_greens(data, location.stations, distance_km, band_s, times_s),
    )


def _map_steps_km(data: EventData, location: Location) -> Array:
    shift_km = location.epicentre.km_to(data.start)
    reach_km = max(_MAP_REACH_SHIFTS * shift_km, _MAP_REACH_SEMI_AXES * location.ellipse.major_km)
    return np.linspace(-1, 1, _MAP_STEPS) * reach_km


def _times_s(location: Location, band_s: Band) -> Array:
    shortest_s, longest_s = band_s
    travel_s = location.arrivals.time_s.max() - location.time_s
    last_s = _DURATION_FACTOR * travel_s + longest_s
    count = min(int(last_s / shortest_s * _SAMPLES_PER_PERIOD), _MOST_SAMPLES)
    return np.asarray(np.linspace(0, last_s, count))


def _records(data: EventData, location: Location, band_s: Band, times_s: Array) -> Array:
    traces = []
    for code in location.stations:
        record = data.records[code]
        into_record_s = times_s + location.time_s - record.start_s
        traces.append(
            _sampled(record.samples[0], data.pick_settings.rate_hz, band_s, into_record_s)
        )
    return np.array(traces)


def _greens(
    data: EventData, stations: list[str], distance_km: Array, band_s: Band, times_s: Array
) -> Array:
    """A station whose stacks show only Love waves gets a flat trace."""
    traces = np.zeros((len(stations), len(times_s)), np.float32)
    for k, code in enumerate(stations):
        if references := data.reference_paths.get(RemoteWave(code, "rayleigh")):
            nearest = references.paths[0]
            lags_s = times_s * nearest.distance_km / distance_km[k]
            traces[k] = _sampled(nearest.green, data.pick_settings.rate_hz, band_s, lags_s)
    return traces


def _sampled(trace: Array, rate_hz: float, band_s: Band, times_s: Array) -> Array:
    """The trace, scaled to a peak of 1 and band-passed, at times after its first sample."""
    # Imported late, so that commands which only list the analyses start sooner.
    from scipy.ndimage import map_coordinates

    passed = bandpass(trace / np.abs(trace).max(), rate_hz, band_s)
    return np.asarray(map_coordinates(passed, [times_s * rate_hz]), np.float32)
