"""python -m benchmarks.drill [OPTIONS]"""

import sys

from benchmarks.drill.command import run

if __name__ == "__main__":
    sys.exit(run(sys.argv[1:]))
