import tests  # noqa: F401  sets the environment before numpy loads

pytest_plugins = ["tests.projects"]
