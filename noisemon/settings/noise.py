"""Noise spectra and the alerts on them."""

from noisemon.settings.section import Section


class NoiseSettings(Section):
    pass
