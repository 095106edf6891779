"""Input past a limit is refused by name, before the work that it would cause."""

import zipfile
from pathlib import Path

import pytest

import linkwright
from linkwright import InputError
from linkwright.files.limits import LIMITS
from support import EXAMPLE_OF, write

SAMPLES = Path(__file__).parent / "samples"
DEEP = 101
NAMES = [f"n{number}" for number in range(2001)]


@pytest.mark.parametrize(
    ("name", "text", "limit"),
    [
        ("a.json", '{"nodes": ' + "[" * DEEP + "]" * DEEP + "}", "100 levels of nesting"),
        ("a.json", "[" * 99_999, "100 levels of nesting"),
        ("a.toml", "a = " + "[" * DEEP + "]" * DEEP, "100 levels of nesting"),
        ("a.toml", "a." * 99_999 + "a = 1", "100 levels of nesting"),
        ("a.toml", "a = 1\n" * 700_000, "bytes of TOML"),
        ("a.gml", "graph [ " + "a [ " * DEEP, "100 levels of nesting"),
        ("a.graphml", "<graphml>" + "<a>" * DEEP, "100 levels of nesting"),
        ("a.txt", "META (\n" + "(" * DEEP + ")" * DEEP + "\n)", "100 levels of nesting"),
        ("a.xml", '<!DOCTYPE a [<!ENTITY e "ha">]><network>&e;</network>', "XML entities"),
        ("a.tsp", "DIMENSION: 2001\n", "2,001,000 links are more than the limit of 2,000,000"),
        ("a.stp", "Nodes 500001\n", "sites are more than the limit of 500,000"),
        ("a.csv", "id\n" + "\n".join(NAMES), "every pair a candidate: 2,001,000 links"),
        ("a.csv", "id\n" + "a\n" * 500_001, "limit of 500,000 sites"),
        ("costs.csv", f",{','.join(NAMES)}\nn0{',1' * 2001}\n", "2,001,000 links"),
    ],
    ids=lambda value: value[:24],
)
def test_the_limit_is_named(tmp_path, name, text, limit):
    with pytest.raises(InputError, match=f"{name}.*{limit}"):
        linkwright.load(write(tmp_path / name, text))


@pytest.mark.parametrize("key", ["demands", "links"])
def test_all_pairs_of_very_many_sites(tmp_path, key):
    with pytest.raises(InputError, match=f"with {key}=all-pairs: 4,498,500 {key} are more than the limit"):
        linkwright.load(write(tmp_path / "a.stp", "Nodes 3000\n"), parameters={key: "all-pairs"})


@pytest.mark.parametrize("name", sorted(x.name for x in SAMPLES.iterdir() if x.stem not in ("traffic", "parameters")))
@pytest.mark.parametrize(("what", "most"), [("bytes", 50), ("sites", 3), ("links", 1)])
def test_every_format_keeps_to_the_limits(monkeypatch, name, what, most):
    monkeypatch.setitem(LIMITS, what, most)
    with pytest.raises(InputError, match=f"{name}.*more than the limit of {most}"):
        linkwright.load(SAMPLES / name)


def test_a_workbook_that_unpacks_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setitem(LIMITS, "bytes", 1_000_000)
    (path := tmp_path / "a.xlsx").write_bytes((SAMPLES / "workbook.xlsx").read_bytes())
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/padding.xml", " " * 1_000_000)
    with pytest.raises(InputError, match=r"a\.xlsx, unpacked: .* bytes are more than the limit"):
        linkwright.load(path)


def test_a_result_of_any_size_opens_again(tmp_path, monkeypatch):
    result = linkwright.solve(EXAMPLE_OF["relay"], evaluations=10)
    monkeypatch.setitem(LIMITS, "bytes", 500)
    result.write(tmp_path / "result.json")
    assert linkwright.Result.read(tmp_path / "result.json") == result
    with pytest.raises(InputError, match="more than the limit of 500"):
        linkwright.Result.read(write(tmp_path / "other.json", "[" + " " * 500 + "]"))
