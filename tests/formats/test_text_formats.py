import contextlib

import pytest

import linkwright
from linkwright import InputError, LinkwrightWarning
from support import write

SITES = "id,x,y,relay_cost\n007,0,0,2.5\nNA,3,4,\nÉvora,1.5,0,1\n"
STP = """33D32945 STP File, STP Format Version 1.0
SECTION Comment
Name "three"
END
SECTION Graph
Nodes 4
Edges 2
E 1 2 5
E 2 3 1.5
END
SECTION Terminals
Terminals 3
T 1
T 2
T 3
END
EOF
"""


def test_three_tables_merge_and_ids_stay_text(tmp_path):
    made = linkwright.load(
        write(tmp_path / "c.csv", "A,Z,Traffic\n007,Évora,3\n"),
        write(tmp_path / "a.csv", SITES),
        write(tmp_path / "b.csv", "From,To,Distance (km)\n007,NA,\nNA,Évora,9\n"),
    )
    assert [(node.id, node.attributes) for node in made.nodes][:2] == [("007", {"relay_cost": 2.5}), ("NA", {})]
    assert [link.length for link in made.links] == [5, 9] and made.demands[0].traffic == 3


def test_the_files_name_tells_links_from_demands(tmp_path):
    sites, table = write(tmp_path / "sites.csv", SITES), "source,target\n007,NA\n"
    assert len(linkwright.load(sites, write(tmp_path / "My demands.csv", table)).demands) == 1
    assert len(linkwright.load(sites, write(tmp_path / "links.csv", table)).links) == 1
    with pytest.raises(InputError, match="cannot tell whether these are links or demands"):
        linkwright.load(sites, write(tmp_path / "table.csv", table))


@pytest.mark.parametrize(
    "data",
    [
        SITES.encode("utf-8-sig"),
        SITES.encode("utf-16"),
        SITES.encode("utf-16-be"),
        SITES.replace("\n", "\r\n").encode(),
        SITES.replace("\n", "\r").encode(),
        SITES.replace(",", "\t").encode(),
        SITES.replace(",", ";").replace(".", ",").encode(),
        SITES.replace(",", " , ").replace("NA", '"NA"').encode(),
        SITES.replace("id,x,y,relay_cost", "Site,X,Y,Relay Cost").encode(),
        ("Sites,,,\n\n" + SITES + ",,,\n").encode(),
        ("Site\n" + SITES).encode(),
    ],
)
def test_as_people_save_them(tmp_path, data):
    clean = linkwright.load(write(tmp_path / "sites.csv", SITES))
    (tmp_path / "sites.csv").write_bytes(data)
    assert linkwright.load(tmp_path / "sites.csv") == clean


def test_a_row_of_totals_is_no_site(tmp_path):
    with pytest.warns(LinkwrightWarning, match="line 5: taken for a row of totals"):
        assert len(linkwright.load(write(tmp_path / "sites.csv", SITES + "Total,4.5,4,3.5\n")).nodes) == 3


def test_a_windows_code_page_is_read_with_a_warning(tmp_path):
    (tmp_path / "sites.csv").write_bytes(SITES.encode("cp1252"))
    with pytest.warns(LinkwrightWarning, match="line 4.*Windows-1252"):
        assert linkwright.load(tmp_path / "sites.csv").nodes[2].id == "Évora"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("s.csv", "1,2,3\n", "line 1: found no header"),
        ("s.csv", "id,x,y\n", "no rows"),
        ("s.csv", "id,x,y\na,1,2\nb,3", "line 3: 2 of the header's 3 fields"),
        ("s.csv", "id,x,y\na,1,5,2\n", "line 2: more fields"),
        ("s.csv", "id,x,y\na,one,2\n", "line 2: x must be a number, not 'one'"),
        ("s.csv", "id,x,x\na,1,2\n", "two columns are called 'x'"),
        ("s.csv", 'id,x,y\n"a,1,2\n', "not valid CSV"),
        ("s.csv", "id;x;y\na;1,500;2\n", "line 2: cannot tell whether the comma"),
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
