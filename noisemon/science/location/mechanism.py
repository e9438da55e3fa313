"""Moment tensors, in axes of north, east and down, scaled to a scalar moment of 1."""

import numpy as np

from noisemon.science.arrays import Array


def double_couple(strike_deg: float, dip_deg: float, rake_deg: float) -> Array:
    """The (3, 3) tensor of slip on a fault."""
    strike, dip, rake = np.radians([strike_deg, dip_deg, rake_deg])
    along = np.array([np.cos(strike), np.sin(strike), 0])
    up_dip = np.array([np.cos(dip) * np.sin(strike), -np.cos(dip) * np.cos(strike), -np.sin(dip)])
    slip, normal = np.cos(rake) * along + np.sin(rake) * up_dip, np.cross(along, up_dip)
    return np.asarray(np.outer(slip, normal) + np.outer(normal, slip))


def from_spherical(rr: float, tt: float, pp: float, rt: float, rp: float, tp: float) -> Array:
    """The (3, 3) tensor from QuakeML's components of up (r), south (t) and east (p)."""
    tensor = np.array([[tt, -tp, rt], [-tp, pp, -rp], [rt, -rp, rr]], float)
    return np.asarray(tensor * 2**0.5 / np.linalg.norm(tensor))


def turned(tensor: Array, angle_deg: float) -> list[Array]:
    """The tensor rotated by that angle, each way about each of the three axes."""
    cos, sin = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    turn = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
    turns = [np.roll(each, axis, (0, 1)) for each in (turn, turn.T) for axis in range(3)]
    return [each @ tensor @ each.T for each in turns]
