"""The jobs, tables, plots, pages and checks that explain the noise."""

from noisemon.analyses.analysis import Analysis
from noisemon.analyses.sources import (
    asymmetry,
    attenuation,
    bands,
    beams,
    body_waves,
    character,
    direction,
    direction_tables,
    forecast,
    maps,
    pages,
    precursors,
    trust,
    watch,
    weather,
)
from noisemon.analyses.sources.plots.attenuation import ATTENUATION_BY_PERIOD, COHERENCY
from noisemon.analyses.sources.plots.body_waves import MOHO_STACK, RECORD_SECTION
from noisemon.analyses.sources.plots.character import SNR_FORECAST, SPECTRA
from noisemon.analyses.sources.plots.direction import DAILY_DIRECTION, DAILY_STRENGTH, ROSE
from noisemon.analyses.sources.plots.maps import ANOMALY_MAP, SOURCE_MAP
from noisemon.analyses.sources.plots.precursors import ARRIVALS, BEAMS
from noisemon.schedule.job import Job, Pace
from noisemon.times import DAY_S

ANALYSIS = Analysis(
    jobs=[
        Job(
            "sources",
            "Follow the noise's direction, and weigh the pairs.",
            watch.watch_sources,
            every_s=watch.WATCH_EVERY_S,
        ),
        Job(
            "source_direction",
            "Find where the noise of the total stacks comes from.",
            direction.measure_directions,
            every_s=DAY_S,
            pace=Pace.SLOW,
        ),
        Job(
            "source_maps",
            "Map the sources by migrating envelopes.",
            maps.map_sources,
            every_s=DAY_S,
            pace=Pace.SLOW,
        ),
        Job(
            "source_character",
            "Compare ONL with signal, and forecast the SNR.",
            character.characterise_sources,
            every_s=DAY_S,
            pace=Pace.SLOW,
        ),
        Job(
            "source_weather",
            "Correlate source strength with wind and waves.",
            weather.correlate_weather,
            every_s=DAY_S,
            pace=Pace.SLOW,
            after=("sources", "source_direction"),
        ),
        Job(
            "attenuation",
            "Fit velocity and attenuation to the coherency.",
            attenuation.fit_attenuation,
            every_s=DAY_S,
            pace=Pace.SLOW,
        ),
        Job(
            "body_waves",
            "Search for SmS, and the Moho depth that it implies.",
            body_waves.search_body_waves,
            every_s=DAY_S,
            pace=Pace.SLOW,
        ),
        Job(
            "precursors",
            "Find, classify and locate arrivals before the surface wave.",
            precursors.find_precursors,
            every_s=DAY_S,
            pace=Pace.SLOW,
        ),
    ],
    tables=[
        direction_tables.SOURCES,
        direction_tables.DIRECTIONS,
        asymmetry.ASYMMETRY,
        trust.PAIR_TRUST,
        maps.SOURCE_MAPS,
        character.SOURCE_SPECTRA,
        character.SOURCE_CHARACTER,
        forecast.EXPECTED_SNR,
        weather.SOURCE_WEATHER,
        attenuation.ATTENUATION,
        body_waves.BODY_WAVES,
        precursors.PRECURSORS,
        beams.FK,
    ],
    plots=[
        ROSE,
        DAILY_DIRECTION,
        DAILY_STRENGTH,
        SOURCE_MAP,
        SPECTRA,
        SNR_FORECAST,
        ATTENUATION_BY_PERIOD,
        COHERENCY,
        RECORD_SECTION,
        MOHO_STACK,
        ARRIVALS,
        ANOMALY_MAP,
        BEAMS,
    ],
    pages=[pages.SOURCES_PAGE, pages.SIGNAL_PAGE, pages.BODY_WAVES_PAGE],
    checks=[bands.check_precursor_band, weather.check_weather],
)
