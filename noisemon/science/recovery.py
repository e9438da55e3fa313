"""How far a channel's noise may fall and still be only a return to normal.

A site's own noise adds to the ground motion that its neighbours record too. A baseline that stands
above theirs holds such noise, and may have been learnt in a disturbed spell. To lose that surplus
is no fault. A failing instrument falls further, or loses the microseism as well.
"""

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.baseline import NO_NEIGHBOUR, neighbour_median


def surplus_db(usual_db: Array, neighbours: Array, unit: Array, microseism: int) -> Array:
    """(channels, bands): how far each baseline stands above its neighbours', or else zero.

    `usual_db` is that of a `Baseline`, `unit` a (channels,) label of what its decibels refer to,
    and `microseism` the column of that band. With L the mean level over the day,
    shape = L - L[microseism], and surplus = shape - the median shape of the neighbours.
    So no gain enters, levels in counts will do, and the microseism itself has no surplus.
    """
    level_db = usual_db.mean(axis=1)
    shape_db = level_db - level_db[:, [microseism]]
    # A spectrum in counts has the shape of its response, and one of acceleration does not.
    comparable = np.where(unit[neighbours] == unit[:, None], neighbours, NO_NEIGHBOUR)
    above_db = shape_db - neighbour_median(shape_db, comparable)
    return np.asarray(np.fmax(above_db, 0))
