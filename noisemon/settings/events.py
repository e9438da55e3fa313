"""Event feeds and relocation."""

from noisemon.settings.section import Section


class EventSettings(Section):
    pass
