"""What convergence adds to the product.

It has no job: its tables live beside the stacks, and whoever changes those brings them up to date.
"""

from noisemon.analyses.analysis import Analysis
from noisemon.analyses.convergence.correlogram import CORRELOGRAM_PLOT
from noisemon.analyses.convergence.current import CURRENT_PLOT
from noisemon.analyses.convergence.growth_plots import ONL_PLOT, SNR_PLOT
from noisemon.analyses.convergence.metrics import converged_metrics
from noisemon.analyses.convergence.onl_spectra import ONL_SPECTRA
from noisemon.analyses.convergence.pages import NETWORK_PAGE, PAIR_PAGE
from noisemon.analyses.convergence.section import SECTION_PLOT
from noisemon.analyses.convergence.tables import CONVERGENCE, HISTORY, PAIRS

ANALYSIS = Analysis(
    tables=[PAIRS, CONVERGENCE, HISTORY, ONL_SPECTRA],
    plots=[CORRELOGRAM_PLOT, CURRENT_PLOT, SNR_PLOT, ONL_PLOT, SECTION_PLOT],
    pages=[PAIR_PAGE, NETWORK_PAGE],
    metrics=[converged_metrics],
)
