"""The job that all three programs are given.

Remove the response, resample, normalise to one bit, whiten, and correlate every pair of stations
in windows that do not overlap. One stack for each pair and day must end up on disk.
"""

SAMPLING_RATE_HZ = 5.0
LOWEST_FREQUENCY_HZ = 0.1
HIGHEST_FREQUENCY_HZ = 2.0
WINDOW_S = 1800
MAX_LAG_S = 200
