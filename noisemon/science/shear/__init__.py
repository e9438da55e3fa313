"""Shear velocity with depth from dispersion curves (Xie 2017, 5.6). It needs disba.

`model` turns thirteen parameters into layers, and `forward` gives their dispersion. A `guess` from
the curves scales the `prior`, which is `continental` or `shallow`. `problem` gives a model's
misfit, and `fit` finds the best model, by `descent`. `inversion` draws models about it, from a
Gaussian or with the `sampler`, and `profile` sums them up.
"""

from noisemon.science.shear.forward import Observation
from noisemon.science.shear.inversion import linearised_profile, sampled_profile
from noisemon.science.shear.options import ShearOptions
from noisemon.science.shear.profile import ShearProfile

__all__ = ["Observation", "ShearOptions", "ShearProfile", "linearised_profile", "sampled_profile"]
