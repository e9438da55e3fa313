"""The fault drill: plant known faults in real records, and score what noisemon says of them.

`scenarios` draws the faults, `planting` puts them into a copy of the `records`, `product` runs
noisemon on that copy, and `scoring` compares its alerts with the truth. `running` does all that
for each scenario, and `report` words the results.

`make bench ONLY=drill` runs every scenario on the field data. `python -m benchmarks.drill --help`
lists the options.
"""

from benchmarks.drill import command


def main() -> None:
    """Run the whole drill with its defaults, as `make bench` does."""
    command.run([])
