"""What a project keeps on disk. Each database has one kind of writer."""

import importlib
import sys

# sqlite-utils imports pandas, where that is installed, to learn two type names. That would add
# half a second and 50 MB to every command, so pandas is hidden for the length of the import.
if "pandas" not in sys.modules:
    sys.modules["pandas"] = None  # type: ignore[assignment]
    try:
        importlib.import_module("sqlite_utils")
    finally:
        del sys.modules["pandas"]
