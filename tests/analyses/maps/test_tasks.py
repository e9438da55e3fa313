from dataclasses import replace

import numpy as np

from noisemon.analyses.maps.tasks import MapTask, plan_maps
from noisemon.settings.tomography import TomographySettings
from tests.analyses.maps.support import KEY, TASK


def test_maps_of_many_and_of_few_paths_get_one_cell_size():
    inputs = {KEY: TASK.inputs, KEY._replace(period_s=20.0): TASK.inputs[:, :10]}
    many, few = plan_maps(inputs, TomographySettings())
    assert many.settings.cell_deg == few.settings.cell_deg > 0


def test_the_digest_follows_only_the_settings_that_change_a_map():
    assert replace(TASK, settings=TomographySettings(budget_s=1)).digest == TASK.digest
    assert replace(TASK, settings=TomographySettings(min_paths=5)).digest != TASK.digest


def test_the_digest_is_that_which_existing_projects_hold():
    task = MapTask(KEY, np.arange(12.0).reshape(6, 2), TomographySettings())
    assert task.digest == "d50bc2ede6078fcf"
