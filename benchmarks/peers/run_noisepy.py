"""Give the job to NoisePy: python -m benchmarks.peers.run_noisepy WORKLOAD OUT

The daily stacks appear under OUT/stacks, in NoisePy's NumPy format unless --asdf is given.
"""

import argparse
from datetime import datetime
from pathlib import Path

from datetimerange import DateTimeRange
from noisepy.seis import cross_correlate
from noisepy.seis.io.asdfstore import ASDFCCStore
from noisepy.seis.io.channelcatalog import XMLStationChannelCatalog
from noisepy.seis.io.datatypes import ConfigParameters
from noisepy.seis.io.mseedstore import MiniSeedDataStore
from noisepy.seis.io.numpystore import NumpyCCStore

from benchmarks.peers import job, layout


def correlate_workload(workload: Path, out: Path, asdf: bool = False) -> None:
    """Write one stack for each pair of stations and day."""
    files = layout.day_files(workload)
    start, end = layout.time_span(files)
    # NoisePy cannot read an SDS tree. Links give it the same files at no cost.
    links = out / "records"
    for file in files:
        link = links / _scedc_path(file)
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(file.path(workload))
    channels = XMLStationChannelCatalog(str(layout.metadata_folder(workload)))
    records = MiniSeedDataStore(str(links), channels, date_range=DateTimeRange(start, end))
    store_class = ASDFCCStore if asdf else NumpyCCStore
    stacks = store_class(str(out / "stacks"))
    cross_correlate(records, _parameters(start, end), stacks, pair_filter=_are_two_stations)


def _scedc_path(file: layout.DayFile) -> Path:
    """As the Southern California data centre names a day: codes padded with underscores."""
    station = file.station.ljust(5, "_")
    location = layout.LOCATION.ljust(3, "_")
    name = f"{layout.NETWORK}{station}{layout.CHANNEL}{location}{file.midnight:%Y%j}.ms"
    return Path(f"{file.midnight:%Y}", f"{file.midnight:%Y_%j}", name)


def _parameters(start: datetime, end: datetime) -> ConfigParameters:
    return ConfigParameters(
        networks=[layout.NETWORK],
        start_date=start,
        end_date=end,
        ncomp=1,
        rotation=False,
        rm_resp="inv",  # Take the responses from the StationXML files.
        sampling_rate=job.SAMPLING_RATE_HZ,
        cc_len=job.WINDOW_S,
        step=float(job.WINDOW_S),
        time_norm="one_bit",
        freq_norm="rma",  # Whiten by the running mean of the amplitude spectrum.
        freqmin=job.LOWEST_FREQUENCY_HZ,
        freqmax=job.HIGHEST_FREQUENCY_HZ,
        maxlag=job.MAX_LAG_S,
        substack=False,  # Keep the day's stack, and not its windows.
    )


def _are_two_stations(source, receiver) -> bool:
    """The job has no autocorrelations, which NoisePy would otherwise add."""
    return source.station != receiver.station


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Correlate a workload with NoisePy.")
    parser.add_argument("workload", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--asdf", action="store_true", help="Write the stacks as ASDF.")
    arguments = parser.parse_args()
    correlate_workload(arguments.workload.resolve(), arguments.out.resolve(), arguments.asdf)
