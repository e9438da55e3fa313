"""Large arrays, made cheaply: each station has its own noise, and two waves that cross them all."""

import numpy as np
from scipy import fft

from noisemon.science.geodesy import KM_PER_DEGREE
from noisemon.simulate.network import START_NS
from noisemon.simulate.recorder import channels_of, write_samples, write_stationxml
from noisemon.simulate.world import scattered_sites

PROFILE = {
    "profiles.main.sampling_rate_hz": 2.0,
    "profiles.main.band_s": [2.0, 30.0],
    "profiles.main.max_lag_s": 300,
}


def write_array(folder, stations, rate_hz, hours, components=1):
    """Stations 30 km apart. Counts have about the entropy of broadband noise."""
    if (folder / "stations.xml").exists():
        return folder
    rng, count = np.random.default_rng(0), round(hours * 3600 * rate_hz)
    sites = scattered_sites(stations, 30 * stations**0.5, rng)
    colour = 0.03 + np.exp(-0.5 * ((fft.rfftfreq(count, 1 / rate_hz) - 0.2) / 0.1) ** 2)
    colour *= 600 / colour.std()

    def noise():
        return fft.irfft(
            fft.rfft(rng.standard_normal(count, np.float32)) * colour.astype("f4"), count
        )

    northward, eastward = noise(), noise()
    for site in sites:
        km = KM_PER_DEGREE * np.array([site.lat, site.lon * np.cos(np.radians(46))])
        north, east = np.rint(km / 3 * rate_hz).astype(int)
        shared = 0.4 * (np.roll(northward, north) + np.roll(eastward, east))
        for channel in channels_of(site.station, rate_hz, components):
            write_samples(folder / "sds", channel, np.int32(shared + noise()), rate_hz, START_NS)
    write_stationxml(folder / "stations.xml", sites, rate_hz, components == 3)
    return folder
