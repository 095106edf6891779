import contextlib
from pathlib import Path

import pytest

import linkwright
from linkwright import InputError
from support import write

STP = (Path(__file__).parent / "samples" / "steiner.stp").read_text()


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("s.stp", STP.replace("E 2 3 1.5\n", ""), "line 7: 2 edges are declared, but 1 follow"),
        ("s.stp", STP[: STP.index("T 3")], "has no END"),
        ("s.stp", STP.replace("E 2 3", "E 2 5"), "line 9: there is no node 5"),
        ("s.stp", STP.replace("1.5", "-1"), "line 9: length must not be negative"),
        ("s.stp", STP.replace("1.5", ""), r"line 9: 'E' takes 3 value\(s\)"),
        ("s.stp", STP.replace("E 1", "A 1"), "directed"),
        ("s.gr", STP.replace("Nodes 4", "Nodes 9999999999"), "more than the limit"),
        ("s.xyz", STP, "cannot tell the format"),
    ],
)
def test_errors_name_the_line(tmp_path, name, text, message):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        linkwright.load(write(tmp_path / name, text))


@pytest.mark.parametrize(
    "text", [STP, STP[STP.index("SECTION Graph") : -4].lower(), STP.replace("Nodes", "Optimal 6\nNodes")]
)
def test_stp(tmp_path, text):
    made = linkwright.load(write(tmp_path / "s.stp", text))
    assert (made.problem, made.parameters, len(made.nodes)) == ("relay", {}, 4)
    assert [(demand.source, demand.target) for demand in made.demands] == [("1", "2"), ("1", "3")]
    assert linkwright.solve(made, evaluations=9).design.cost == 6.5


def test_stp_pairs(tmp_path):
    text = STP.replace("Terminals 3\nT 1\nT 2\nT 3", "Terminals 2\nTP 3 2")
    assert [(each.source, each.target) for each in linkwright.load(write(tmp_path / "s.gr", text)).demands] == [
        ("3", "2")
    ]


def test_an_stp_file_cut_anywhere_is_whole_or_refused(tmp_path):
    whole, read = linkwright.load(write(tmp_path / "s.stp", STP)), 0
    for end in range(len(STP)):
        with contextlib.suppress(InputError):
            cut = linkwright.load(write(tmp_path / "s.stp", STP[:end]))
            assert cut.links == whole.links and cut.demands in (whole.demands, ()), end
            read += 1
    assert read
