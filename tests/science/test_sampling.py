import numpy as np

from noisemon.science.sampling import fixed_sample


def test_a_sample_is_ascending_and_the_same_every_time():
    sample = fixed_sample(1000, 50)
    assert len(sample) == 50
    assert (np.diff(sample) > 0).all()
    assert sample.tolist() == fixed_sample(1000, 50).tolist()
    assert fixed_sample(3, 50).tolist() == [0, 1, 2]
