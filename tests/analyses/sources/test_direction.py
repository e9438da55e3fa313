from noisemon.analyses.sources.direction import measure_day
from noisemon.analyses.sources.direction_tables import DIRECTIONS, SOURCES, StackKind
from noisemon.science.angles import angle_between_deg
from noisemon.simulate.network import START_NS
from noisemon.store.project import Project
from noisemon.times import DAY, HOUR, iso
from tests.analyses.sources import networks
from tests.support import field_data, init, noisemon, show


def test_each_day_has_its_own_direction(turning):
    days = show(turning, "noise_direction", "--where", "stack=day", *networks.WHOLE_BAND)
    assert [day["start"] for day in days] == [iso(START_NS + k * DAY) for k in range(3)]
    azimuth_deg = [day["azimuth_deg"] for day in days]
    assert angle_between_deg(azimuth_deg, [300, 300, 110]).max() <= 4


def test_measuring_a_day_again_replaces_that_day_alone(turning, tmp_path):
    project = Project(networks.copy_of(turning, tmp_path))
    measure_day(project, START_NS + DAY, START_NS + 36 * HOUR)
    for table in (SOURCES, DIRECTIONS):
        ends_ns = project.table(table).where(stack=StackKind.DAY).distinct("end")
        assert sorted((end_ns - START_NS) // HOUR for end_ns in ends_ns) == [24, 36, 72]
        assert project.table(table).where(stack=StackKind.TOTAL).exists()


def test_norways_noise_comes_from_the_sea(tmp_path):
    data = field_data("norway")
    project = init(tmp_path / "project", data / "stations.xml", data / "sds")
    span = ("--start", "2015-09-08", "--end", "2015-09-10")
    noisemon("backfill", "-c", project, "--workers", 1, "--no-analysis", *span)
    noisemon("refresh", "-c", project, *networks.SLOW_JOBS)
    (strongest,) = Project(project).table(SOURCES).order_by("-strength").limit(1).rows()
    assert 220 < strongest.azimuth_deg < 280
