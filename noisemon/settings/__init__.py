"""The settings of a project, as a tree of typed models that refuse unknown keys."""

from noisemon.settings.correlation import Profile
from noisemon.settings.file import FILE_NAME, load_settings
from noisemon.settings.root import Settings

__all__ = ["FILE_NAME", "Profile", "Settings", "load_settings"]
