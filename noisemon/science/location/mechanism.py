"""Moment tensors, in axes of north, east and down, scaled to a scalar moment of 1."""

import numpy as np

from noisemon.science.arrays import Array


def double_couple(strike_deg: float, dip_deg: float, rake_deg: float) -> Array:
    """The (3, 3) tensor of slip on a fault, with the angles of Aki and Richards.

    With s the direction of slip and n the fault's normal, M[i, j] = s[i] n[j] + n[i] s[j].
    """
    strike, dip, rake = np.radians([strike_deg, dip_deg, rake_deg])
    along_strike = np.array([np.cos(strike), np.sin(strike), 0])
    up_dip = np.array([np.cos(dip) * np.sin(strike), -np.cos(dip) * np.cos(strike), -np.sin(dip)])
    slip = np.cos(rake) * along_strike + np.sin(rake) * up_dip
    normal = np.cross(along_strike, up_dip)
    return np.asarray(np.outer(slip, normal) + np.outer(normal, slip))


def from_spherical(rr: float, tt: float, pp: float, rt: float, rp: float, tp: float) -> Array:
    """The (3, 3) tensor from QuakeML's components of up (r), south (t) and east (p).

    They may be in any one unit, since the scalar moment, norm / sqrt(2), is divided out.
    """
    # North is -t and down is -r, so a component changes sign if it has just one of them.
    tensor = np.array([[tt, -tp, rt], [-tp, pp, -rp], [rt, -rp, rr]], float)
    return np.asarray(tensor * np.sqrt(2) / np.linalg.norm(tensor))


def rotation_about_down(angle_deg: float) -> Array:
    """The (3, 3) matrix that turns a vector clockwise on the map: from north towards east."""
    cos = np.cos(np.radians(angle_deg))
    sin = np.sin(np.radians(angle_deg))
    return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def turned(tensor: Array, angle_deg: float) -> list[Array]:
    """Six tensors: this one rotated by that angle, each way about each of the three axes."""
    clockwise = rotation_about_down(angle_deg)
    tensors = []
    for about_down in (clockwise, clockwise.T):
        for shift in range(len(tensor)):
            # Rolling rows and columns alike gives the same rotation about the next axis.
            rotation = np.roll(about_down, shift, axis=(0, 1))
            tensors.append(rotation @ tensor @ rotation.T)
    return tensors
