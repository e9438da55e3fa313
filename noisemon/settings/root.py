"""The whole of noisemon.toml."""

import re
from typing import Self

from pydantic import Field, model_validator

from noisemon.settings.alerts import AlertSettings
from noisemon.settings.clock import ClockSettings
from noisemon.settings.correlation import (
    ComputeSettings,
    PairSettings,
    Profile,
    RetentionSettings,
    StackSettings,
)
from noisemon.settings.dispersion import DispersionSettings
from noisemon.settings.events import EventSettings
from noisemon.settings.inputs import ArchiveSettings, InventorySettings, SeedLinkSettings
from noisemon.settings.noise import NoiseSettings
from noisemon.settings.section import Section
from noisemon.settings.shear import ShearSettings
from noisemon.settings.sources import SourceSettings
from noisemon.settings.tomography import TomographySettings
from noisemon.settings.web import WebSettings

# A profile's name becomes part of a folder's name.
_PROFILE_NAME = re.compile(r"[A-Za-z0-9_-]{1,40}")


class Settings(Section):
    """All settings of a project, with its sections in the order of the file."""

    inventory: InventorySettings = Field(default_factory=InventorySettings)
    seedlink: SeedLinkSettings = Field(default_factory=SeedLinkSettings)
    archive: ArchiveSettings = Field(default_factory=ArchiveSettings)
    profiles: dict[str, Profile] = Field(default_factory=lambda: {"main": Profile()}, min_length=1)
    pairs: PairSettings = Field(default_factory=PairSettings)
    stacks: StackSettings = Field(default_factory=StackSettings)
    retention: RetentionSettings = Field(default_factory=RetentionSettings)
    clock: ClockSettings = Field(default_factory=ClockSettings)
    noise: NoiseSettings = Field(default_factory=NoiseSettings)
    dispersion: DispersionSettings = Field(default_factory=DispersionSettings)
    tomography: TomographySettings = Field(default_factory=TomographySettings)
    shear: ShearSettings = Field(default_factory=ShearSettings)
    events: EventSettings = Field(default_factory=EventSettings)
    sources: SourceSettings = Field(default_factory=SourceSettings)
    alerts: AlertSettings = Field(default_factory=AlertSettings)
    compute: ComputeSettings = Field(default_factory=ComputeSettings)
    web: WebSettings = Field(default_factory=WebSettings)

    @model_validator(mode="after")
    def _check_profile_names(self) -> Self:
        for name in self.profiles:
            if not _PROFILE_NAME.fullmatch(name):
                raise ValueError(
                    f"the profile name {name!r} may hold only letters, digits, - and _"
                )
        return self

    @property
    def main_profile(self) -> str:
        """The profile that watches the stations: "main", or else the first."""
        for name in self.profiles:
            if name.lower() == "main":
                return name
        return next(iter(self.profiles))
