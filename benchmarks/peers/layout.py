"""Where a workload keeps its files: records in an SDS tree, and a StationXML file per station."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

NETWORK = "XX"
LOCATION = "00"
CHANNEL = "BHZ"


def archive_folder(workload: Path) -> Path:
    """The root of the SDS tree."""
    return workload / "sds"


def metadata_folder(workload: Path) -> Path:
    """The folder of StationXML files."""
    return workload / "xml"


@dataclass(frozen=True)
class DayFile:
    """The records of one station on the day that begins at `midnight`."""

    station: str
    midnight: datetime

    def path(self, workload: Path) -> Path:
        """Its place in the SDS tree."""
        folder = Path(f"{self.midnight:%Y}", NETWORK, self.station, f"{CHANNEL}.D")
        name = f"{NETWORK}.{self.station}.{LOCATION}.{CHANNEL}.D.{self.midnight:%Y.%j}"
        return archive_folder(workload) / folder / name


def day_files(workload: Path) -> list[DayFile]:
    """All that the workload holds."""
    found = []
    for path in sorted(archive_folder(workload).rglob(f"{NETWORK}.*")):
        station = path.name.split(".")[1]
        year_and_day = path.name.rpartition(".D.")[2]
        midnight = datetime.strptime(year_and_day, "%Y.%j").replace(tzinfo=UTC)
        found.append(DayFile(station, midnight))
    return found


def time_span(files: list[DayFile]) -> tuple[datetime, datetime]:
    """The start of the first day and the end of the last."""
    midnights = [file.midnight for file in files]
    return min(midnights), max(midnights) + timedelta(days=1)
