"""Alert rules and delivery."""

from noisemon.settings.section import Section


class AlertSettings(Section):
    pass
