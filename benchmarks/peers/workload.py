"""Write the workload: python -m benchmarks.peers.workload FOLDER STATIONS [DAYS]

Vertical broadband stations stand in a row from west to east, and record without gaps. Each has
noise of its own, on top of a plane wave of noise that runs along the row. The stack of two
stations that are k places apart therefore peaks at a lag of k * DELAY_S, on one side.
"""

import argparse
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import obspy
from obspy.core import inventory
from scipy import fft

from benchmarks.peers.layout import CHANNEL, LOCATION, NETWORK, DayFile, metadata_folder
from noisemon.times import DAY_S

FIRST_DAY = datetime(2020, 1, 10, tzinfo=UTC)
INSTALLED = obspy.UTCDateTime(2019, 1, 1)

# Neighbours are 6 km apart, which the wave crosses at 3 km/s, like a crustal Rayleigh wave.
LATITUDE_DEG = 45.0
WESTERN_LONGITUDE_DEG = 5.0
SPACING_DEG = 0.076
ELEVATION_M = 100.0
DELAY_S = 2.0

# The amplitude spectrum is a flat floor with a Gaussian peak at the secondary microseism. With
# the scale in counts, it decides how well the records compress, and so what decoding them costs.
MICROSEISM_HZ = 0.2
MICROSEISM_WIDTH_HZ = 0.1
FLOOR_OVER_PEAK = 0.1
SCALE_COUNTS = 1000
WAVE_OVER_LOCAL_NOISE = 0.5

# A velocity sensor with its corner at 120 s, on a digitiser that writes Steim-2 records.
POLES_RAD_S = (-0.037 + 0.037j, -0.037 - 0.037j)
ZEROS_RAD_S = (0j, 0j)
GAIN_COUNTS_PER_M_S = 6e8
UPWARD_DIP_DEG = -90
RATE_HZ = 20.0
RECORD_BYTES = 512

DAY_SAMPLES = round(DAY_S * RATE_HZ)


def write_workload(folder: Path, stations: int, days: int = 1) -> None:
    """Write the metadata and the records. The same arguments always give the same samples."""
    for place in range(stations):
        _write_metadata(folder, place)
    for day in range(days):
        midnight = FIRST_DAY + timedelta(days=day)
        for place, counts in enumerate(_day_of_counts(stations, seed=day)):
            _write_records(folder, DayFile(_station_code(place), midnight), counts)


def _station_code(place):
    return f"S{place:03d}"


def _day_of_counts(stations, seed):
    """One day of samples for each station in turn, from west to east."""
    random = np.random.default_rng(seed)
    frequency_hz = fft.rfftfreq(DAY_SAMPLES, 1 / RATE_HZ)
    widths_from_peak = (frequency_hz - MICROSEISM_HZ) / MICROSEISM_WIDTH_HZ
    amplitude = FLOOR_OVER_PEAK + np.exp(-(widths_from_peak**2) / 2)
    wave = WAVE_OVER_LOCAL_NOISE * _white_spectrum(random)
    for place in range(stations):
        # A delay of t multiplies a spectrum by exp(-2 pi i f t).
        delay = np.exp(-2j * np.pi * frequency_hz * place * DELAY_S)
        spectrum = amplitude * (wave * delay + _white_spectrum(random))
        motion = fft.irfft(spectrum, DAY_SAMPLES)
        yield np.rint(SCALE_COUNTS * motion).astype(np.int32)


def _white_spectrum(random):
    """The spectrum of a day of Gaussian white noise with unit variance."""
    return fft.rfft(random.standard_normal(DAY_SAMPLES))


def _write_records(folder, day_file, counts):
    trace = obspy.Trace(counts)
    trace.id = f"{NETWORK}.{day_file.station}.{LOCATION}.{CHANNEL}"
    trace.stats.sampling_rate = RATE_HZ
    trace.stats.starttime = obspy.UTCDateTime(day_file.midnight)
    path = day_file.path(folder)
    path.parent.mkdir(parents=True, exist_ok=True)
    trace.write(path, format="MSEED", encoding="STEIM2", reclen=RECORD_BYTES)


def _write_metadata(folder, place):
    code = _station_code(place)
    longitude_deg = WESTERN_LONGITUDE_DEG + place * SPACING_DEG
    station = inventory.Station(
        code, LATITUDE_DEG, longitude_deg, ELEVATION_M, start_date=INSTALLED
    )
    station.channels.append(_vertical_channel(station))
    network = inventory.Network(NETWORK, stations=[station])
    # NoisePy finds a station's file by this name.
    path = metadata_folder(folder) / f"{NETWORK}_{code}.xml"
    path.parent.mkdir(parents=True, exist_ok=True)
    obspy.Inventory([network], source="noisemon benchmarks").write(str(path), format="STATIONXML")


def _vertical_channel(station):
    response = inventory.Response.from_paz(
        list(ZEROS_RAD_S),
        list(POLES_RAD_S),
        GAIN_COUNTS_PER_M_S,
        input_units="M/S",
        output_units="COUNTS",
    )
    return inventory.Channel(
        CHANNEL,
        LOCATION,
        station.latitude,
        station.longitude,
        station.elevation,
        depth=0,
        azimuth=0,
        dip=UPWARD_DIP_DEG,
        sample_rate=RATE_HZ,
        start_date=INSTALLED,
        response=response,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Write the workload of the speed comparison.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("stations", type=int)
    parser.add_argument("days", type=int, nargs="?", default=1)
    arguments = parser.parse_args()
    write_workload(arguments.folder, arguments.stations, arguments.days)
