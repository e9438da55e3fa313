"""python -m benchmarks [NAME...]"""

import importlib
import os
import pkgutil
import sys
from pathlib import Path

if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    found = [m.name for m in pkgutil.iter_modules([str(Path(__file__).parent)])]
    for name in sys.argv[1:] or [name for name in found if not name.startswith("_")]:
        if name not in found:
            sys.exit(f"there is no benchmark {name!r}")
        if main := getattr(importlib.import_module(f"benchmarks.{name}"), "main", None):
            print(f"\n== {name}", flush=True)
            main()
