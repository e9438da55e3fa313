import pytest

from tests.support import noisemon


@pytest.mark.parametrize(("name", "magic"), [("a.png", b"\x89PNG"), ("deep/a.PDF", b"%PDF")])
def test_plot_writes_a_file(folder, name, magic):
    options = "--station", "xx.s01", "--partner=XX.S02", "--out", folder / name
    noisemon("plot", "correlogram", "-c", folder, *options)
    assert (folder / name).read_bytes().startswith(magic)


def test_a_channel_implies_its_station(folder):
    noisemon("plot", "density", "-c", folder, "--channel", "XX.S03..LHZ", "--out", folder / "a.svg")
    assert "Noise density of XX.S03..LHZ" in (folder / "a.svg").read_text()


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("pie --out a.png", 2, "there is no plot 'pie'"),
        ("clock", 2, "--out"),
        ("clock --out a.doc", 2, ".png, .pdf"),
        ("clock --out a.png --colour red", 2, "no option --colour; it has --station"),
        ("clock --out a.png --station", 2, "needs a value"),
        ("clock --out a.png --station XX.NONE", 2, "not among XX.S0"),
        ("section --out a.png", 1, "no stacks yet"),
    ],
)
def test_plot_names_the_cause(blank, monkeypatch, words, status, cause):
    monkeypatch.chdir(blank)
    assert cause in noisemon("plot", "-c", blank, *words.split(), status=status).err
