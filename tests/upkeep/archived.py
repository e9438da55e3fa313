"""Five days of two stations in noisemon's own archive, as ingest leaves them, and their stacks."""

from noisemon.formats.waveforms import index_file, spans_of
from noisemon.simulate.network import START_NS
from noisemon.simulate.recorder import write_samples
from noisemon.store.holdings import Held
from noisemon.store.project import Project
from tests.support import built_once, copied, init, noisemon
from tests.waves import FAST, Signal, describe

SETTINGS = ("profiles.main.slot_s=21600", "retention.slot_days=2", "retention.archive_days=2")


def archived_project(tmp_path_factory):
    """The folder of a copy of the project, which the caller may change."""
    original = built_once(tmp_path_factory, "archived", _build)
    return copied(original / "copy", tmp_path_factory.mktemp("own") / "project")


def _build(folder):
    describe(folder, "XX.A..MHZ", "XX.B..MHZ")
    project = Project(init(folder / "project", folder / "stations.xml", None, *FAST, *SETTINGS))
    for seed, letter in enumerate("AB"):
        trace = Signal(seed).trace(f"XX.{letter}..MHZ", length_s=5 * 86400)
        write_samples(project.archive, trace.id, trace.data, 2.0, START_NS)
    for path in project.archive.glob("*/*/*/*/*"):
        name = str(path.relative_to(project.archive))
        spans = spans_of(path, index_file(path))
        held = [Held(name, span.channel, span.start_ns, span.end_ns) for span in spans]
        project.streams.holdings.add(held)
    noisemon("backfill", "-c", project.root, "--no-analysis", "--workers", 1)
    # A backup has no journals and no hard links, so it is safe to copy and to harm.
    noisemon("backup", "-c", project.root, "--out", folder / "copy")
