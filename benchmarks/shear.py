"""How often the true Vs of known layered models lies within two sigma of the profile."""

import time

import numpy as np

from noisemon.science.dispersion import Curve
from noisemon.science.shear import Observation, linearised_profile, sampled_profile

# The tops of the layers in km, their Vs in km/s, and the range of periods in s.
MODELS = {
    "two-layer crust": ([0, 20, 35], [3.46, 3.85, 4.48], (5, 50)),
    "sediment on crust": ([0, 2, 12, 24, 38], [2.0, 3.3, 3.6, 3.9, 4.5], (4, 60)),
    "thick crust, slow mantle": (
        [0, 1, 25, 52, 100, 200],
        [2.5, 3.4, 3.8, 4.6, 4.25, 4.6],
        (8, 150),
    ),
    "slow middle crust": ([0, 10, 22, 40], [3.5, 3.05, 3.8, 4.45], (4, 50)),
    "upper crust only": ([0, 1, 4, 10], [2.2, 3.0, 3.4, 3.65], (1, 10)),
    "basin": ([0, 0.1, 0.35, 0.8, 1.6], [0.45, 0.8, 1.3, 1.9, 2.6], (0.3, 3)),
    "soil on rock": ([0, 0.01, 0.04], [0.2, 0.35, 0.8], (0.04, 0.4)),
}


def random_model(seed):
    """A crust if the seed is even, and a basin if it is odd."""
    rng = np.random.default_rng(seed)
    if seed % 2:
        tops_km = np.r_[0, np.cumsum(rng.uniform(0.1, 0.6, 4))]
        return (
            tops_km,
            rng.uniform(0.4, 1) + np.r_[0, np.cumsum(rng.uniform(0.1, 0.7, 4))],
            (0.5, 3),
        )
    moho_km = rng.uniform(25, 50)
    tops_km = [
        0,
        rng.uniform(0.2, 3),
        *(moho_km * rng.uniform([0.2, 0.55], [0.45, 0.8])),
        moho_km,
        90,
    ]
    vs = [rng.uniform(1.5, 3), *np.sort(rng.uniform(3.1, 4, 3)), *rng.uniform(4.25, 4.65, 2)]
    return tops_km, vs, (5, rng.uniform(30, 60))


def known_curve(name, noise=0.005, wave="rayleigh", kind="phase", seed=0):
    """From disba directly, with a Vp and a density unlike the inversion's."""
    import disba

    steps_km, _, band_s = MODELS.get(name) or random_model(name)
    tops_km = np.union1d(steps_km, np.arange(0, 4 * band_s[1], 10))
    vs = true_vs(name, tops_km)
    vp = vs * np.where(vs < 2.4, 2.2, 1.73)
    density = 0.77 + 0.32 * np.maximum(vp, 3)
    thickness = np.diff(tops_km, append=tops_km[-1] + 10)
    stretch = 6371 / (6371 - tops_km - thickness / 2)  # the earth-flattening transformation
    density /= stretch ** (2.275 if wave == "rayleigh" else 5)
    layers = thickness * stretch, vp * stretch, vs * stretch, density
    solver = disba.PhaseDispersion if kind == "phase" else disba.GroupDispersion
    period_s = np.geomspace(*band_s, 16)
    velocity = solver(*layers, dc=0.001)(period_s, wave=wave).velocity
    noisy = velocity * (1 + noise * np.random.default_rng(seed).standard_normal(len(velocity)))
    return Observation(Curve(period_s, noisy, noise * velocity), wave, kind)


def true_vs(name, depth_km):
    tops_km, vs, _ = MODELS.get(name) or random_model(name)
    return np.array(vs)[np.searchsorted(tops_km, depth_km, side="right") - 1]


def main():
    linearised_profile([known_curve("basin")])  # compiles disba
    for kind, first in (("crusts", 0), ("basins", 1)):
        shares = []
        for seed in range(first, 60, 2):
            found = linearised_profile([known_curve(seed, seed=seed)])
            error = np.abs(found.vs_km_s - true_vs(seed, found.depth_km))
            shares.append(np.mean(error <= 2 * found.sigma_km_s))
        print(f"30 random {kind}, linearised: {np.mean(shares):.0%}, at worst {min(shares):.0%}")
    print(
        f"{'':26}{'':12}2 sigma  2 spread  median error  median sigma  misfit  R-hat  steps  CPU s"
    )
    for seed, name in enumerate(MODELS):
        for invert in (linearised_profile, sampled_profile):
            began = time.process_time()
            found = invert([known_curve(name, seed=seed)])
            truth = true_vs(name, found.depth_km)
            error = np.abs(found.vs_km_s - truth)
            print(
                f"{name:26}{invert.__name__.split('_')[0]:12}"
                f"{np.mean(error <= 2 * found.sigma_km_s):7.0%}"
                f"{np.mean(error <= 2 * found.spread_km_s):10.0%}"
                f"{np.median(error / truth):14.1%}{np.median(found.sigma_km_s / truth):14.1%}"
                f"{found.misfit:8.2f}{found.r_hat:7.2f}{found.steps:7}"
                f"{time.process_time() - began:7.2f}",
                flush=True,
            )
