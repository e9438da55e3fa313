"""The settings of a project, as a tree of typed models that refuse unknown keys.

Each field of a model is one setting. Its docstring is the description that users read, in the file
that `noisemon init` writes and in docs/reference.md. Its limits only refuse what cannot work or is
surely a slip. The page under docs/ on each subject explains the method behind its settings.
"""

from noisemon.settings.correlation import Profile
from noisemon.settings.file import FILE_NAME, load_settings
from noisemon.settings.root import Settings

__all__ = ["FILE_NAME", "Profile", "Settings", "load_settings"]
