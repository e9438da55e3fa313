"""Explain the noise: its direction, sources and character, body waves and precursors."""

from noisemon.analyses.analysis import Analysis
from noisemon.analyses.sources import (
    attenuation,
    body_waves,
    character,
    direction,
    maps,
    precursors,
    watch,
    weather,
)
from noisemon.analyses.sources.pages import PAGES
from noisemon.analyses.sources.plots import PLOTS
from noisemon.schedule.job import Job, Pace

_DAILY = (
    ("source_direction", "Find where the noise of the total stacks comes from.", direction.run),
    ("source_maps", "Map the sources by migrating envelopes.", maps.run),
    ("source_character", "Compare ONL with signal, and forecast the SNR.", character.run),
    ("source_weather", "Correlate source strength with wind and waves.", weather.run),
    ("attenuation", "Fit velocity and attenuation to the coherency.", attenuation.run),
    ("body_waves", "Search for SmS, and the Moho depth that it implies.", body_waves.run),
    ("precursors", "Find, classify and locate arrivals before the surface wave.", precursors.run),
)
JOBS = (
    Job(
        "sources",
        "Follow the noise's direction, and weigh the pairs.",
        watch.run,
        watch.EVERY_S,
    ),
    *(
        Job(
            *each,
            every_s=86400,
            pace=Pace.SLOW,
        )
        for each in _DAILY
    ),
)
TABLES = (
    direction.SOURCES,
    direction.DIRECTIONS,
    direction.ASYMMETRY,
    watch.PAIR_TRUST,
    maps.SOURCE_MAPS,
    character.SOURCE_SPECTRA,
    character.SOURCE_CHARACTER,
    character.EXPECTED_SNR,
    weather.SOURCE_WEATHER,
    attenuation.ATTENUATION,
    body_waves.BODY_WAVES,
    precursors.PRECURSORS,
    precursors.FK,
)
CHECKS = (weather.check,)

ANALYSIS = Analysis(
    jobs=JOBS,
    tables=TABLES,
    plots=PLOTS,
    pages=PAGES,
    checks=CHECKS,
)
