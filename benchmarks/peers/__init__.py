"""The workload of the speed comparison, and the drivers that give it to NoisePy and MSNoise.

Each driver runs in an environment of its own, which `requirements-NAME.txt` pins. So the drivers,
and the modules that they import from here, cannot import noisemon.
"""
