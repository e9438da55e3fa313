from noisemon.analyses.events.export import located_between, relocated_documents
from noisemon.analyses.events.intake import admit
from noisemon.times import EARLIEST, LATEST
from tests.analyses.events.world import EVENT_ID, REPORTED, event


def test_a_span_holds_its_start_but_not_its_end_and_names_an_event_once(relocated):
    assert located_between(relocated, REPORTED.time_ns, LATEST) == [EVENT_ID]
    assert located_between(relocated, EARLIEST, REPORTED.time_ns) == []


def test_events_without_a_solution_are_left_out(relocated_copy):
    admit(relocated_copy, event("waiting"))
    assert located_between(relocated_copy, EARLIEST, LATEST) == [EVENT_ID]
    (document,) = relocated_documents(relocated_copy, ["unknown", "waiting", EVENT_ID])
    assert EVENT_ID.encode() in document
