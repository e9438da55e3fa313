"""Projects whose maps hold known curves at a node or two."""

from functools import cache

import numpy as np

from benchmarks.shear import known_curve
from noisemon.analyses.maps import MAPS, MapCell
from noisemon.analyses.shear.curves import NodeCurves, Place
from noisemon.analyses.shear.nodes import NodeTask
from noisemon.analyses.shear.tables import SHEAR_NODES
from noisemon.settings.shear import ShearSettings
from tests.analyses.maps.support import empty_project

WEST = Place(46.25, 9.25)
EAST = Place(46.25, 9.75)
SIGMA_KM_S = 0.03


def project_in(folder, *settings, patient=False):
    project = empty_project(folder, "shear.linearised_budget_s=600", *settings)
    project.patient = patient
    return project


@cache
def crust_curve(wave="rayleigh", kind="phase"):
    """Four periods of a two-layer crust, and their velocities."""
    curve = known_curve("two-layer crust", wave=wave, kind=kind).curve
    return curve.period_s[::4], curve.velocity_km_s[::4]


def crust_task(periods=4, **settings):
    period_s, velocity_km_s = crust_curve()
    fields = np.array([np.zeros(4), period_s, velocity_km_s, np.full(4, SIGMA_KM_S)])
    return NodeTask(WEST, NodeCurves(*fields[:, :periods]), ShearSettings(**settings), step_km=2.0)


def put_curve(project, place, factor=1.0, wave="rayleigh", kind="phase", periods=4):
    """Give the maps the crust's curve at a place, with its velocities times the factor."""
    cells = [
        MapCell(wave, kind, period_s, *place, factor * velocity_km_s, SIGMA_KM_S, 50, 9)
        for period_s, velocity_km_s in zip(*crust_curve(wave, kind), strict=True)
    ]
    project.table(MAPS).put(cells[:periods])


def methods(project):
    """Each node's, from west to east."""
    return project.table(SHEAR_NODES).order_by("lon").values("method")
