"""The shear-velocity model."""

from noisemon.settings.section import Section


class ShearSettings(Section):
    pass
