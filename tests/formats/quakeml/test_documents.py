from noisemon.formats.quakeml import join_quakeml, split_quakeml
from noisemon.simulate.earthquake import quakeml
from tests.formats.support import ELEMENT, QUAKE


def digest_of(element):
    (entry,) = split_quakeml(quakeml(element), "file")
    return entry.digest


def test_joining_undoes_splitting():
    entries = split_quakeml(quakeml(ELEMENT, QUAKE.element("smi:local/b")), "file")
    assert [entry.event_id for entry in entries] == ["smi:local/séisme", "smi:local/b"]
    assert split_quakeml(join_quakeml(entry.document for entry in entries), "file") == entries


def test_a_digest_follows_the_content_and_not_the_layout():
    assert digest_of(ELEMENT.replace("<origin ", "\n  <!-- a note --><origin ")) == digest_of(
        ELEMENT
    )
    assert digest_of(ELEMENT.replace("46.1", "46.2")) != digest_of(ELEMENT)
