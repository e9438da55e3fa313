import tests  # noqa: F401  sets the environment before numpy loads

pytest_plugins = ["tests.projects"]

LONGEST_FILES = (
    "tests/field/test_clocks.py",
    "tests/cli/test_demo.py",
    "tests/analyses/diagnosis/clock/test_job.py",
    "tests/daemons/",
    "tests/field/",
    "tests/schedule/test_workers.py",
    "tests/test_architecture.py",
    "tests/cli/",
    "tests/analyses/",
)


def pytest_collection_modifyitems(items):
    """Begin with the files that take longest, so that no process ends the run alone with one."""

    def place(item):
        matching = (k for k, start in enumerate(LONGEST_FILES) if item.nodeid.startswith(start))
        return next(matching, len(LONGEST_FILES))

    items.sort(key=place)
