"""A shallow earthquake's surface waves, and its entry in a catalogue."""

from collections.abc import Sequence
from dataclasses import dataclass
from xml.sax.saxutils import quoteattr

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.science.filters import Band
from noisemon.science.geodesy import METRES_PER_KM, geodesics
from noisemon.simulate.field import wide_band_gain
from noisemon.simulate.radiation import Radiation
from noisemon.simulate.world import (
    COMPONENTS,
    Medium,
    Site,
    Sources,
    Wave,
    component_count,
    coordinates,
    recorded_waves,
    transfer,
)
from noisemon.times import SECOND, iso

FAR_FIELD_PHASE_RAD = np.pi / 4
"""The lag of a cylindrical wave behind a plane one, far from its source."""
LEAD_PERIODS = 5
"""Waves are added from this many of the longest periods before the origin, as the band rings."""
DURATION_PERIODS = 60
"""They last this many of the longest periods. A later arrival would wrap round to the start."""


@dataclass(frozen=True)
class Earthquake:
    """A point source that acts in an instant."""

    time_ns: int
    lat: float
    lon: float
    depth_km: float = 3.0
    fault_deg: tuple[float, float, float] | None = None
    """Strike, dip and rake. Without them, both waves leave evenly all round."""

    def motion(
        self,
        sites: Sequence[Site],
        medium: Medium,
        rate_hz: float,
        band_s: Band,
        samples: int,
        horizontals: bool = False,
        lead_s: float = 0.0,
    ) -> Array:
        """Ground velocity from `lead_s` before the origin, as (sites, components, samples).

        The median site's peak is 1.
        """
        frequency_hz = fft.rfftfreq(samples, 1 / rate_hz)
        gain = wide_band_gain(frequency_hz, rate_hz, band_s)
        in_band = np.flatnonzero(gain)
        spectra = np.zeros((len(sites), component_count(horizontals), len(frequency_hz)), complex)
        for wave in recorded_waves(horizontals):
            travel = self._travel(sites, medium, wave, frequency_hz[in_band], horizontals)
            radiation = self._radiation(sites, medium, wave, frequency_hz[in_band])
            spectra[..., in_band] += travel * radiation
        lag_rad = 2 * np.pi * frequency_hz * lead_s + FAR_FIELD_PHASE_RAD
        spectra *= gain * np.exp(-1j * lag_rad)
        motion = fft.irfft(spectra, samples)
        peaks = np.abs(motion).max(axis=(1, 2))
        return np.asarray(motion / np.median(peaks))

    def _travel(
        self,
        sites: Sequence[Site],
        medium: Medium,
        wave: Wave,
        frequency_hz: Array,
        horizontals: bool,
    ) -> Array:
        """The gains from the epicentre to the sites, (sites, components, frequencies)."""
        unit_power = np.ones(1)
        source = Sources(np.array([self.lat]), np.array([self.lon]), unit_power, unit_power)
        gains_at = transfer(sites, source, medium, wave, horizontals)
        return gains_at(frequency_hz).T.reshape(len(sites), component_count(horizontals), -1)

    def _radiation(
        self, sites: Sequence[Site], medium: Medium, wave: Wave, frequency_hz: Array
    ) -> Array:
        """The amplitude that leaves for each site. It broadcasts to (sites, 1, frequencies)."""
        if self.fault_deg is None:
            return np.ones((len(sites), 1, 1))
        lat, lon = coordinates(sites)
        azimuth_rad = np.radians(geodesics(self.lat, self.lon, lat, lon).azimuth_deg)
        wavenumber = 2 * np.pi * frequency_hz / medium.phase_velocity(wave, 1 / frequency_hz)
        radiation = Radiation(wave, self.depth_km, azimuth_rad[:, None, None], wavenumber)
        return radiation.of_fault(self.fault_deg)

    def add_to(
        self,
        motion: Array,
        start_ns: int,
        sites: Sequence[Site],
        medium: Medium,
        rate_hz: float,
        band_s: Band,
        peak_m_s: float = 1e-5,
    ) -> None:
        """Add the waves to (sites, components, samples) of ground velocity from `start_ns`.

        `peak_m_s` is their peak at the median site.
        """
        _, components, available = motion.shape
        longest_s = band_s[1]
        origin_s = (self.time_ns - start_ns) / SECOND
        first = max(int((origin_s - LEAD_PERIODS * longest_s) * rate_hz), 0)
        samples = min(round(DURATION_PERIODS * longest_s * rate_hz), available - first)
        horizontals = components == len(COMPONENTS)
        lead_s = origin_s - first / rate_hz
        waves = self.motion(sites, medium, rate_hz, band_s, samples, horizontals, lead_s)
        motion[..., first : first + samples] += peak_m_s * waves

    def element(self, event_id: str, kind: str = "earthquake") -> str:
        """The earthquake as a QuakeML event of the type `kind`."""
        return (
            f"<event publicID={quoteattr(event_id)}><type>{kind}</type>"
            f"<origin publicID={quoteattr(event_id + '/origin')}>"
            f"<time><value>{iso(self.time_ns)}</value></time>"
            f"<latitude><value>{self.lat}</value></latitude>"
            f"<longitude><value>{self.lon}</value></longitude>"
            f"<depth><value>{METRES_PER_KM * self.depth_km}</value></depth></origin>"
            f"{self._mechanism_element(event_id)}</event>"
        )

    def _mechanism_element(self, event_id: str) -> str:
        if self.fault_deg is None:
            return ""
        strike, dip, rake = self.fault_deg
        return (
            f"<focalMechanism publicID={quoteattr(event_id + '/mechanism')}>"
            "<nodalPlanes><nodalPlane1>"
            f"<strike><value>{strike}</value></strike>"
            f"<dip><value>{dip}</value></dip>"
            f"<rake><value>{rake}</value></rake>"
            "</nodalPlane1></nodalPlanes></focalMechanism>"
        )


def quakeml(*elements: str) -> bytes:
    """A QuakeML 1.2 document that holds the given event elements."""
    return (
        '<?xml version="1.0" encoding="utf-8"?>\n'
        '<q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2"'
        ' xmlns="http://quakeml.org/xmlns/bed/1.2">'
        f'<eventParameters publicID="smi:local/simulated">{"".join(elements)}</eventParameters>'
        "</q:quakeml>\n"
    ).encode()
