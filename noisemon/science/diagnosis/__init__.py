"""What is wrong with which station, from how its correlations depart from their references.

Each step goes through these stages, and `monitor` leads through them:

1. `history` frees the newest correlations of what the `timeline` already knows, and matches them
   with the references (`templates`).
2. `solution` turns the matches of all pairs into small clock errors of all stations.
3. `screening` names the stations and times at which something may have changed.
   `trends` does the same for errors that only a run of days shows.
4. `examination` lets the causes compete for each such change, and `rulings` acts on its verdict.
5. An `incident` follows a fault from suspicion to its end. Once it is confirmed it enters the
   timeline, where `course` fits a clock's course.

A clock error is stamp minus true time, so the correlation of A with B moves by error_B - error_A.
A *tick* is an hour's correlations, or a slot's if that is longer. Ticks are numbered from 1970.
"""
