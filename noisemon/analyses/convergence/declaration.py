"""What convergence adds to the product."""

from noisemon.analyses.analysis import Analysis
from noisemon.analyses.convergence import growth_plots, pair_plots
from noisemon.analyses.convergence.pages import PAGES
from noisemon.analyses.convergence.report import CONVERGENCE, HISTORY, ONL_SPECTRA, PAIRS

ANALYSIS = Analysis(
    tables=(PAIRS, CONVERGENCE, HISTORY, ONL_SPECTRA),
    plots=(*pair_plots.PLOTS, *growth_plots.PLOTS),
    pages=PAGES,
)
