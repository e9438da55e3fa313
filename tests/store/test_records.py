import numpy as np

from noisemon.store.records import digest, digest_of_repr, pack, unpack


def test_single_values_come_back_as_pythons_own():
    found = unpack(pack({"name": "map", "count": 3, "values": np.array([1.5, 2.5])}))
    assert found.pop("values").tolist() == [1.5, 2.5]
    assert found == {"name": "map", "count": 3}
    assert type(found["count"]) is int


def test_a_digest_changes_with_the_values_and_with_the_settings():
    values = np.arange(3)
    assert digest(values, "a") == digest(values.copy(), "a")
    assert len({digest(values, "a"), digest(values, "b"), digest(values + 1, "a")}) == 3


def test_the_digest_of_a_repr_is_the_start_of_its_sha_256():
    # Stores keep these digests. The figure is from `printf 123 | sha256sum`.
    assert digest_of_repr(123) == "a665a45920422f9d"
