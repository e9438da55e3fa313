"""Find the stations whose data the metadata do not describe."""

from dataclasses import dataclass

from noisemon.formats.inventory import DATES_HINT, selected
from noisemon.science.sensors import is_seismic, station_of
from noisemon.store.project import Project


@dataclass(frozen=True)
class MetadataMatch:
    """The stations with seismic data that the settings select, by how the metadata fit them."""

    described: set[str]
    """Some channel has an epoch that overlaps its data."""
    out_of_date: set[str]
    """There are epochs for their channels, but only at other times."""
    unknown: set[str]
    """There are no epochs for any of their channels."""

    @property
    def problems(self) -> list[str]:
        """What to tell the user about the stations that are not described."""
        problems = []
        if self.unknown:
            problems.append(f"no metadata match the channels of {', '.join(sorted(self.unknown))}")
        if self.out_of_date:
            problems.append(
                f"the metadata of {', '.join(sorted(self.out_of_date))} expired before their data, "
                f"or begin after; {DATES_HINT}"
            )
        return problems


def match_metadata(project: Project) -> MetadataMatch:
    """Compare what the archives hold with the project's copy of the metadata."""
    patterns = project.settings.inventory.channels
    extents = {}
    for channel, extent in project.held_channels().items():
        _, _, code = channel.rpartition(".")
        if is_seismic(code) and selected(channel, patterns):
            extents[channel] = extent
    epochs = project.metadata.channels(extents)
    described = set()
    for channel, own_epochs in epochs.items():
        start_ns, end_ns = extents[channel]
        if any(epoch.start_ns < end_ns and epoch.end_ns > start_ns for epoch in own_epochs):
            described.add(station_of(channel))
    with_data = {station_of(channel) for channel in extents}
    with_epochs = {station_of(channel) for channel in epochs}
    return MetadataMatch(
        described, out_of_date=with_epochs - described, unknown=with_data - with_epochs
    )
