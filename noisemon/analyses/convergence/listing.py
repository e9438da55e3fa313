"""The columns in which any page lists a stack's convergence."""

from noisemon.views.page import Column

CONVERGENCE_COLUMNS = (
    Column("stacked_s", "Stacked", style="duration"),
    Column("snr", "SNR"),
    Column("onl_snr", "SNR from ONL"),
    Column("needed_s", "Still needs", style="duration"),
    Column("stability", "Stability", style="fixed"),
    Column("converged", "Converged"),
)
"""They fit the rows of the `pairs` and `convergence` tables alike."""
