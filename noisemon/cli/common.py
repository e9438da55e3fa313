# TRANSITIONAL: import from cli.options and cli.output instead.
from noisemon.cli.options import *  # noqa: F403
from noisemon.cli.output import print_rows as print_rows
from noisemon.cli.output import progress_bars as progress_bars
