import numpy as np

from noisemon.analyses.maps import current_digests, current_maps
from noisemon.analyses.maps.versions import save_version
from tests.analyses.maps.support import KEY, TASK, empty_project, faster, small_map


def test_the_current_map_is_the_one_that_was_saved_last(tmp_path):
    project = empty_project(tmp_path)
    found = small_map()
    save_version(project, TASK, 1, faster(found, 1))
    save_version(project, TASK, 2, found)
    expected = np.array([found.lat, found.lon, found.velocity_km_s, found.sigma_km_s])
    np.testing.assert_allclose(current_maps(project)[KEY], expected[:, found.resolved], atol=1e-6)
    assert current_digests(project) == [TASK.digest]
