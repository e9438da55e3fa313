"""Prepare one station's slot for correlation (Xie 2017, 2.1; Lin et al. 2007, 2)."""

from noisemon.science.normalisation import normalise, unit_phasors
from noisemon.science.recipe import (
    HORIZONTAL_ROWS,
    THREE_COMPONENTS,
    VERTICAL_ROWS,
    Normalisation,
    Recipe,
)
from noisemon.science.velocity import Motion
from noisemon.science.whitening import whiten


def prepare(motion: Motion, recipe: Recipe) -> Motion:
    """Normalise and whiten motion on `recipe.grid`, and cut it to the slot.

    The result is (components, recipe.slot_samples) float32. With whitening it has unit variance,
    so its correlations per sample are correlation coefficients. Invalid samples come out as zero.

    The two horizontals share their weights in time and in frequency, which do not depend on
    the sensor's heading, so rotation may follow correlation.
    """
    samples = normalise(motion, recipe)
    samples *= motion.valid
    valid = motion.valid.copy()
    already_white = recipe.normalisation == Normalisation.FREQUENCY_TIME
    if recipe.whiten and not already_white:
        for rows in _whitened_together(len(samples)):
            whiten(samples[rows], valid[rows], recipe, motion.nyquist_hz)
    if recipe.normalisation == Normalisation.PHASE:
        samples = unit_phasors(samples * valid)
    # Whitening and the phasors spread a little of the signal into the gaps.
    samples *= valid
    slot = slice(recipe.pad_samples, recipe.pad_samples + recipe.slot_samples)
    return Motion(samples[:, slot], valid[:, slot], motion.nyquist_hz)


def _whitened_together(components: int) -> list[slice]:
    """The groups of rows that share one spectral weight."""
    if components == THREE_COMPONENTS:
        return [VERTICAL_ROWS, HORIZONTAL_ROWS]
    return [VERTICAL_ROWS]
