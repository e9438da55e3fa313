"""Velocity maps."""

from noisemon.settings.section import Section


class TomographySettings(Section):
    pass
