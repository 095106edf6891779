"""What real network files hold, and what each must give."""

import subprocess
import sys
from pathlib import Path

import pytest

import linkwright
from linkwright import InputError, LinkwrightWarning
from support import command, write

SAMPLES = Path(__file__).parent / "samples"
TAIL = "from,to,km\na,b,4\nb,c,4\na,c,4\nc,d,9\n"
"""A triangle, and a bridge from it."""


@pytest.fixture
def files(tmp_path):
    return lambda **texts: [write(tmp_path / name.replace("_", "."), text) for name, text in texts.items()]


def gml(*nodes, edges):
    listed = "".join(f"node [ id {number} {node} ]\n" for number, node in enumerate(nodes))
    return f"graph [\n{listed}" + "".join(f"edge [ source {a} target {b} ]\n" for a, b in edges) + "]"


def test_one_link_listed_both_ways_is_one_candidate(files):
    assert len(linkwright.load(*files(links_csv=TAIL + "d,c,9\n")).links) == 4


@pytest.mark.parametrize(("more", "cost"), [("d,c,7\n", 7), ("c,d,9\n", 9), ("d,c,9\nd,c,9\n", 9)])
def test_of_parallel_links_the_cheaper_is_kept(files, more, cost):
    with pytest.warns(LinkwrightWarning, match="the cheapest is kept"):
        assert [link.cost for link in linkwright.load(*files(links_csv=TAIL + more)).links] == [4, 4, 4, cost]


def test_two_paths_across_merged_links(files):
    with pytest.warns(LinkwrightWarning):
        result = linkwright.solve(
            files(links_csv=TAIL + "c,d,9\n", demands_csv="from,to\na,d\n"), problem="survivable-relay"
        )
    assert "the input had several links there" in result.reason and "put a site on one" in result.reason


def test_loops_are_left_out(files):
    with pytest.warns(LinkwrightWarning) as said:
        made = linkwright.load(*files(links_csv=TAIL + "b,b,1\n", demands_csv="from,to\nd,d\na,d\n"))
    assert (len(made.links), len(made.demands)) == (4, 1)
    assert "line 6: a link from a site to itself is left out: b" in str(said[0].message)
    assert "line 2: a demand from a site to itself is left out: d" in str(said[1].message)


def test_repeated_and_opposite_demands_are_all_kept(files):
    made = linkwright.load(*files(links_csv=TAIL, a_csv="from,to,traffic\na,d,1\na,d,1\nd,a,2\n"), problem="relay")
    assert [each.traffic for each in made.demands] == [1, 1, 2]
    assert len(linkwright.solve(made, evaluations=50).design.routes) == 3


def test_free_links_are_valid_and_not_bought_for_nothing(files):
    inputs = files(links_csv="from,to,km\na,b,0\nb,c,0\na,c,0\nc,d,0\n", demands_csv="from,to\na,b\n")
    design = linkwright.solve(inputs, problem="relay", evaluations=50).design
    assert design.cost == 0 and len(design.links) == len(design.routes[0]["paths"][0]) - 1


def test_a_demand_may_use_a_label_only_where_it_is_unique(files):
    labels = ("None", "Faro", "None", "Beja")
    text = gml(*(f'label "{label}" x {at} y 0' for at, label in enumerate(labels)), edges=[(0, 1), (1, 2), (2, 3)])
    made = linkwright.load(*files(net_gml=text, demands_csv="from,to\nFaro,Beja\n0,2\n"))
    assert len(made.nodes) == 4 and [(x.source, x.target) for x in made.demands] == [("1", "3"), ("0", "2")]
    with pytest.raises(InputError, match=r"line 2: target 'None' is the label of several sites.*ids 0, 2"):
        linkwright.load(*files(net_gml=text, demands_csv="from,to\nFaro,None\n"))


def test_labels_that_are_other_sites_ids(files):
    text = gml(*(f'label "{at + 1}" x {at} y 0' for at in range(3)), edges=[(0, 1), (1, 2)])
    with pytest.warns(LinkwrightWarning, match="'1' is one site's id and another's label"):
        linkwright.load(*files(net_gml=text, demands_csv="from,to\n1,2\n"))


def test_sites_without_coordinates_go_among_their_neighbours(files):
    text = gml("x 0 y 0", 'label "Beja"', "x 6 y 8", "", "", "", edges=[(0, 1), (1, 2), (1, 3), (4, 5)])
    with pytest.warns(LinkwrightWarning, match=r"no coordinates for Beja \(1\), 3, 4, 5; placed among"):
        assert [link.length for link in linkwright.load(*files(net_gml=text)).links] == [5, 5, 0, 0]


def test_no_coordinates_and_no_lengths(files):
    with pytest.warns(LinkwrightWarning, match="every link has length 1"):
        assert linkwright.load(*files(net_gml=gml("", "", edges=[(0, 1)]))).links[0].length == 1


def test_coordinates_of_unstated_kind(files):
    text, xml = ((SAMPLES / name).read_text(encoding="utf-8") for name in ("sndlib.txt", "sndlib.xml"))
    assert not linkwright.load(*files(s_txt=text.replace("41.55", "141.55"))).geographic
    assert not linkwright.load(*files(s_xml=xml.replace("geographical", "pixel"))).geographic
    assert not linkwright.load(*files(s_csv="id,x,y\na,1,2\n")).geographic
    for flags, kind in ([], "geographic"), (["--set", "coordinates=planar"], "planar"):
        done = command("solve", SAMPLES / "sndlib.txt", "--problem", "relay", "--set", "reach=0", *flags)
        assert f"{kind} coordinates" in done.stdout


def test_sites_that_no_demand_needs_and_several_components(files):
    inputs = files(links_csv=TAIL + "e,f,1\ng,h,1\n", demands_csv="from,to\na,b\ne,f\n")
    assert linkwright.solve(inputs, problem="relay", evaluations=50).design.cost == 5


@pytest.mark.parametrize(
    ("demand", "flags", "cause"),
    [
        ("a,e", "--problem relay", "a - e cannot be served: no chain of candidate links"),
        ("a,d", "--problem survivable-relay", "a - d cannot be served: every path crosses the bridge c - d"),
        ("a,d", "--problem relay --set reach=5", "The least reach that would do is 9"),
    ],
)
def test_an_impossible_demand_exits_1(files, demand, flags, cause):
    done = command("solve", *files(links_csv=TAIL + "e,f,1\n", demands_csv=f"from,to\n{demand}\n"), *flags.split())
    assert done.returncode == 1 and "infeasible" in done.stdout and cause in done.stdout


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ({"s_csv": "id,lat,lon\na,120,40\n"}, "line 2: latitude 120 is past 90; are the .* columns swapped"),
        ({"links_csv": TAIL}, "no demands. Give a file.*--set demands=all-pairs"),
        ({"links_csv": TAIL, "demands_csv": "from,to\na,b\na,dd\n"}, "line 3: target 'dd'.*nearest name is 'd'"),
        ({"links_csv": TAIL + "d,e,-1\n"}, "line 6: length must not be negative"),
        ({"links_csv": "from,to,km,cost\na,b,1,NaN\n"}, "line 2: cost must be a number, not 'NaN'"),
        ({"links_csv": TAIL, "d_csv": "from,to,traffic\na,b,1e999\n"}, "line 2: traffic must be a finite number"),
        ({"links_csv": ""}, "links.csv: the file is empty"),
        ({"book_xlsx": ""}, "book.xlsx: not an xlsx workbook: the file is empty"),
        ({"net_gml": gml("", "", edges=[(0, 1)])[:-5]}, "line 4.*cut off"),
    ],
)
def test_bad_input_is_refused_with_the_place(files, texts, message):
    with pytest.raises(InputError, match=message):
        linkwright.solve(files(**texts), problem="relay")


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
def test_xml_entities_exit_2_under_a_cap_on_memory(files, tmp_path):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    (path,) = files(net_graphml=f'<!DOCTYPE graphml [<!ENTITY e0 "ha">{entities}]><graphml>&e9;</graphml>')
    line = ["sh", "-c", 'ulimit -v 1048576; exec "$@"', "-", sys.executable, "-m", "linkwright", "convert", path]
    done = subprocess.run([*line, "--out", tmp_path / "out.json"], capture_output=True, text=True, check=False)
    assert done.returncode == 2 and "XML entities" in done.stderr


def test_odd_names_stay_text(files, tmp_path):
    inputs = files(links_csv='from,to,km\n<script>,=1+1,1\n=1+1,"\x1b[2Jx",1\n')
    assert [node.id for node in linkwright.load(*inputs).nodes] == ["<script>", "=1+1", "\x1b[2Jx"]
    done = command(
        "solve", *inputs, *files(demands_csv="from,to\n<script>,\x1b[2Jx\n"), "--problem", "survivable-relay"
    )
    assert "<script> - \\x1b[2Jx" in done.stdout
    result = linkwright.solve(inputs, problem="relay", parameters={"demands": "all-pairs"}, evaluations=9)
    for suffix in "html", "svg", "csv":
        result.write(tmp_path / f"out.{suffix}")
    page, picture, table = ((tmp_path / f"out.{each}").read_text(encoding="utf-8") for each in ("html", "svg", "csv"))
    assert (
        page.count("<script") == page.count("</script>")
        and "<script>" not in picture
        and "'=1+1" in table
        and ",=1+1" not in table
    )
