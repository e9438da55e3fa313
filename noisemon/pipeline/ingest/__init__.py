"""From SeedLink servers to the archive.

`subscriptions` says what to ask each server for. A `feed` reads each connection in a thread, and
the `archiver` writes what they read to `day_files`. It also keeps each stream's `statistics`, and
the network's `data_time`, which tells the correlator when a slot is complete.
"""
