"""Where the noise comes from, what it is like, and what arrives ahead of the surface waves.

Most analyses start from a `Gather` of correlations, or from its `Envelopes` in a band of period.

| Question | Module | Which builds on |
|---|---|---|
| From which direction? | `direction` | `sides`, `harmonics`, `plane_wave` |
| From where? | `migration` | `backprojection` |
| Many sources or few? | `character` | |
| Is it the weather? | `weather` | |
| How lossy is the ground? | `coherency` | `coherency_spectra`, `coherency_search` |
| Is there a Moho reflection? | `reflections` | `crust`, `moveout` |
| What comes before the surface wave? | `precursors`, `fk` | `small_arrays`, `slowness` |
| Which pairs count for less? | `trust` | `clock_shifts` |
"""

from noisemon.science.sources.coherency import fit_coherency
from noisemon.science.sources.crust import Crust
from noisemon.science.sources.direction import noise_direction
from noisemon.science.sources.gather import Gather
from noisemon.science.sources.migration import grid_around, migrate
from noisemon.science.sources.precursors import early_arrivals
from noisemon.science.sources.reflections import search_moho

__all__ = [
    "Crust",
    "Gather",
    "early_arrivals",
    "fit_coherency",
    "grid_around",
    "migrate",
    "noise_direction",
    "search_moho",
]
