"""Turn slots into correlations and keep the stacks current, live and in a backfill alike."""

from noisemon.analyses.convergence.report import CONVERGENCE, HISTORY, ONL_SPECTRA, PAIRS
from noisemon.store.stacking import COVERAGE

TABLES = (PAIRS, CONVERGENCE, HISTORY, ONL_SPECTRA, COVERAGE)
