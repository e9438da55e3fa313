"""Dispersion measurement."""

from noisemon.settings.section import Section


class DispersionSettings(Section):
    pass
