from noisemon.formats.seedlink import Subscription
from noisemon.pipeline.ingest.subscriptions import Plan, Subscriptions
from noisemon.simulate.network import START_NS
from noisemon.store.streams import Checkpoint
from noisemon.times import HOUR
from tests.pipeline.ingest.support import THREE_CHANNELS, project_with


def take_a_record_from_station_a(project):
    subscriptions = Subscriptions(project, {})
    (plan,) = subscriptions.plans
    plan.checkpoints[4, "XX.A"] = Checkpoint(7, START_NS + HOUR)
    subscriptions.save()


def test_a_number_holds_only_in_its_own_version_of_the_protocol_but_its_time_in_both():
    codes = ("BHZ",)
    plan = Plan("server", {"XX.A": codes}, {"XX.A": 10})
    assert plan.subscriptions(4) == [Subscription("XX.A", codes, None, 10)]
    plan.checkpoints[3, "XX.A"] = Checkpoint(7, 20)
    assert plan.subscriptions(3) == [Subscription("XX.A", codes, 7, 20)]
    assert plan.subscriptions(4) == [Subscription("XX.A", codes, None, 20)]


def test_a_station_that_has_not_delivered_is_asked_for_data_since_the_others_began(tmp_path):
    project = project_with(tmp_path, start_ns=None)
    take_a_record_from_station_a(project)
    (plan,) = Subscriptions(project, {}).plans
    assert plan.subscriptions(4)[1] == Subscription("XX.B", ("MHZ",), None, START_NS + HOUR)


def test_the_past_of_new_and_damaged_stations_is_fetched_apart_and_once(tmp_path):
    take_a_record_from_station_a(project_with(tmp_path))
    project = project_with(tmp_path, THREE_CHANNELS)
    subscriptions = Subscriptions(project, {"XX.A": START_NS + HOUR})
    _, past = subscriptions.plans
    assert past.fetches_past
    assert past.since_ns == {"XX.A": START_NS + HOUR, "XX.C": START_NS}
    subscriptions.mark_fetched(past)
    assert len(Subscriptions(project, {}).plans) == 1


def test_only_channels_in_the_metadata_are_covered(tmp_path):
    subscriptions = Subscriptions(project_with(tmp_path), {})
    assert subscriptions.covers("XX.A..MHZ")
    assert not subscriptions.covers("XX.Z..MHZ")
