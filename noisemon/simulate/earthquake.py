"""A shallow earthquake's surface waves, and its entry in a catalogue."""

from collections.abc import Sequence
from dataclasses import dataclass
from xml.sax.saxutils import quoteattr

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.science.filters import Band, band_gain
from noisemon.science.geodesy import geodesics
from noisemon.simulate.world import Medium, Site, Sources, Wave, transfer
from noisemon.times import SECOND, iso

_LEVER_KM = 0.01


@dataclass(frozen=True)
class Earthquake:
    """`fault_deg` is strike, dip and rake. Without it, both waves leave evenly all round."""

    time_ns: int
    lat: float
    lon: float
    depth_km: float = 3.0
    fault_deg: tuple[float, float, float] | None = None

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
        gain = band_gain(frequency_hz, (band_s[0] / 1.2, band_s[1] * 1.5), rate_hz / 2)
        used = np.flatnonzero(gain)
        source = Sources(np.array([self.lat]), np.array([self.lon]), np.ones(1), np.ones(1))
        spectra = np.zeros((len(sites), 3 if horizontals else 1, len(frequency_hz)), complex)
        waves: list[Wave] = ["rayleigh", "love"] if horizontals else ["rayleigh"]
        for wave in waves:
            travel = transfer(sites, source, medium, wave, horizontals)(frequency_hz[used])
            travel = travel.T.reshape(*spectra.shape[:2], -1)
            spectra[..., used] += travel * self._radiation(sites, medium, wave, frequency_hz[used])
        spectra *= gain * np.exp(-1j * (2 * np.pi * frequency_hz * lead_s + np.pi / 4))
        motion = fft.irfft(spectra, samples)
        return np.asarray(motion / np.median(np.abs(motion).max(axis=(1, 2))))

    def _radiation(
        self, sites: Sequence[Site], medium: Medium, wave: Wave, frequency_hz: Array
    ) -> Array:
        """(sites, 1, frequencies). The fault is two pairs of opposed forces. By reciprocity, each
        force sends a site what a wave from that site would do to the ground along the force."""
        if self.fault_deg is None:
            return np.ones((len(sites), 1, 1))
        lat, lon = np.array([(site.lat, site.lon) for site in sites]).T
        azimuth = np.radians(geodesics(self.lat, self.lon, lat, lon).azimuth_deg)[:, None, None]
        wavenumber = 2 * np.pi * frequency_hz / medium.phase_velocity(wave, 1 / frequency_hz)

        def along(force: Array, point_km: Array) -> Array:
            """Axes are east, north and up. The depth shapes are a Poisson half-space's."""
            outward, clockwise = (
                [v[0] * np.sin(a) + v[1] * np.cos(a) for v in (force, point_km)]
                for a in (azimuth, azimuth + np.pi / 2)
            )
            scaled_depth = wavenumber * (self.depth_km - point_km[2])
            fast, slow = np.exp(-0.8475 * scaled_depth), np.exp(-0.3933 * scaled_depth)
            radial, up = (fast - 0.5773 * slow) / 0.6204, (1.4679 * slow - 0.8475 * fast) / 0.6204
            if wave == "love":
                moved = clockwise[0] * np.exp(-((0.3 * scaled_depth) ** 2))
            else:
                moved = force[2] * up - 1j * outward[0] * radial
            return np.asarray(moved * np.exp(1j * wavenumber * outward[1]))

        slip, normal = self._slip_and_normal()
        couples = [
            along(force, _LEVER_KM * arm) - along(force, -_LEVER_KM * arm)
            for force, arm in ((slip, normal), (normal, slip))
        ]
        return np.asarray((couples[0] + couples[1]) / np.sqrt(wavenumber))

    def _slip_and_normal(self) -> tuple[Array, Array]:
        """Of the hanging wall, which lies to the right of the strike."""
        assert self.fault_deg
        strike, dip, rake = np.radians(self.fault_deg)
        ahead = np.array([np.sin(strike), np.cos(strike), 0])
        right, up = np.array([np.cos(strike), -np.sin(strike), 0]), np.array([0, 0, 1])
        up_dip = np.sin(dip) * up - np.cos(dip) * right
        return np.cos(rake) * ahead + np.sin(rake) * up_dip, np.sin(dip) * right + np.cos(dip) * up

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
        """Add the waves to (sites, components, samples) of ground velocity from `start_ns`."""
        origin_s = (self.time_ns - start_ns) / SECOND
        first = max(int((origin_s - 5 * band_s[1]) * rate_hz), 0)
        samples = min(round(60 * band_s[1] * rate_hz), motion.shape[-1] - first)
        shape = samples, motion.shape[1] == 3, origin_s - first / rate_hz
        waves = self.motion(sites, medium, rate_hz, band_s, *shape)
        motion[..., first : first + samples] += peak_m_s * waves

    def element(self, event_id: str, kind: str = "earthquake") -> str:
        """As a QuakeML event."""
        angles = zip(("strike", "dip", "rake"), self.fault_deg or (), strict=False)
        plane = "".join(f"<{name}><value>{value}</value></{name}>" for name, value in angles)
        mechanism = (
            f"<focalMechanism publicID={quoteattr(event_id + '/mechanism')}><nodalPlanes>"
            f"<nodalPlane1>{plane}</nodalPlane1></nodalPlanes></focalMechanism>"
        )
        return (
            f"<event publicID={quoteattr(event_id)}><type>{kind}</type>"
            f"<origin publicID={quoteattr(event_id + '/origin')}>"
            f"<time><value>{iso(self.time_ns)}</value></time>"
            f"<latitude><value>{self.lat}</value></latitude>"
            f"<longitude><value>{self.lon}</value></longitude>"
            f"<depth><value>{1000 * self.depth_km}</value></depth></origin>"
            f"{mechanism if plane else ''}</event>"
        )


def quakeml(*elements: str) -> bytes:
    return (
        '<?xml version="1.0" encoding="utf-8"?>\n'
        '<q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2"'
        ' xmlns="http://quakeml.org/xmlns/bed/1.2">'
        f'<eventParameters publicID="smi:local/simulated">{"".join(elements)}</eventParameters>'
        "</q:quakeml>\n"
    ).encode()
