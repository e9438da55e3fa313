"""Noise sources, body waves and precursors."""

from noisemon.settings.section import Section


class SourceSettings(Section):
    pass
