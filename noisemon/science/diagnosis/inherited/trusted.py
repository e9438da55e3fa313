"""Count the errors from the trusted stations, where those all disagree with the majority."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.inherited.result import PROBABLE, Cause, Inherited

AGREEMENT_SIGMAS = 3
"""A station within this many sigmas of the trusted ones keeps their time."""


def against_trusted(found: list[Inherited], a: Array, b: Array, trusted: Array) -> list[Inherited]:
    """Recount `found`, which is against the majority, in each part that the pairs `a`, `b` join.

    Where any trusted station agrees with the majority nothing changes, since counting from it
    would only add its noise to every error. One that disagrees with its fellows stays blamed.
    """
    graph = sparse.coo_array((np.ones(len(a)), (a, b)), shape=(len(found), len(found)))
    _, part = sparse.csgraph.connected_components(graph, directed=False)
    recounted = list(found)
    for label in np.unique(part[trusted]):
        members = np.flatnonzero(part == label)
        timed = [found[i] for i in members[trusted[members]] if found[i].error_s is not None]
        if timed and all(each.probabilities[Cause.CLOCK] > PROBABLE for each in timed):
            standard = min(timed, key=lambda each: each.sigma_s or np.inf)
            for station in members:
                recounted[station] = _against(found[station], standard)
    return recounted


def _against(own: Inherited, standard: Inherited) -> Inherited:
    probabilities = dict(own.probabilities)
    in_place = probabilities[Cause.HEALTHY] + probabilities[Cause.CLOCK]
    if own.error_s is None or own.sigma_s is None:
        return replace(own, probabilities=probabilities | {Cause.HEALTHY: 0.0, Cause.CLOCK: 0.0})
    error_s = own.error_s - (standard.error_s or 0.0)
    sigma_s = float(np.hypot(own.sigma_s, standard.sigma_s or 0.0))
    agrees = abs(error_s) < AGREEMENT_SIGMAS * sigma_s
    probabilities[Cause.CLOCK] = 0.0 if agrees else in_place * standard.probabilities[Cause.CLOCK]
    probabilities[Cause.HEALTHY] = in_place - probabilities[Cause.CLOCK]
    return replace(own, error_s=error_s, sigma_s=sigma_s, probabilities=probabilities)
