"""Shear velocity with depth from dispersion curves (Xie 2017, 5.6). It needs disba."""

from noisemon.science.shear.forward import Observation
from noisemon.science.shear.inversion import ShearProfile, linearised_profile, sampled_profile
from noisemon.science.shear.model import ShearOptions

__all__ = ["Observation", "ShearOptions", "ShearProfile", "linearised_profile", "sampled_profile"]
