"""A gap is filled with its own kind and unit."""

import pytest

import linkwright
from linkwright import InputError
from recognising import AC, SITES, costs, everywhere, lengths, sheets, warned
from support import ROOT, write


@everywhere
def test_a_blank_price_is_not_a_length(load):
    links = [("from", "to", "km", "cost", "existing"), ("A", "B", 58, 1200), ("A", "C", 70), ("B", "C", 9, None, 1)]
    with warned("a link with no cost is left out: A .*- C"):
        assert costs(load(links=links)) == [1200, 0]
    assert costs(load({"price_per_length": 2}, links=links)) == [1200, 140, 18]


@everywhere
def test_added_links_are_measured_and_priced_as_the_others(load, tmp_path):
    links = [("from", "to", "length_m", "cost"), ("A", "B", 60_000, 30)]
    stored = write(tmp_path / "stored.json", load(sites=SITES, links=links).to_dict())
    for given in load(sites=SITES, links=links), stored:
        with warned("get the others' mean of 0.0005"):
            added = linkwright.load(given, parameters={"links": "all-pairs"}).links[1]
        assert (added.length, added.cost) == pytest.approx((AC * 1000, AC / 2), rel=1e-4)


def test_the_instance_file_keeps_its_defaults_but_says_so(tmp_path):
    links = [{"source": "a", "target": "b", "length": 1, "cost": 9}, {"source": "b", "target": "c", "length": 2}]
    with warned("a link with no cost costs its length"):
        assert costs(linkwright.load(write(tmp_path / "links.json", {"links": links}))) == [9, 2]


@everywhere
@pytest.mark.parametrize(("header", "per_km"), [("length_m", 1000), ("LengthMiles", 0.621371), ("ft", 3280.84)])
def test_a_blank_length_is_in_the_unit_of_the_others(load, header, per_km):
    made = load(sites=SITES, links=[("from", "to", header), ("A", "B", 7), ("A", "C")])
    assert lengths(made) == [7, AC * per_km]


@everywhere
def test_metres_that_nobody_names(load):
    links = [("from", "to", "length"), ("A", "B", 58_000), ("A", "C")]
    with warned("seem to be in metres"):
        assert lengths(load(sites=SITES, links=links)) == [58_000, AC * 1000]
    assert lengths(load({"length_unit": "metres"}, sites=SITES, links=links)) == [58_000, AC * 1000]


@everywhere
def test_a_drawing_is_scaled_to_the_stated_lengths(load):
    sites = [("id", "x", "y"), ("A", 0, 0), ("B", 300, 400), ("C", 100, 0)]
    with warned("about 0.01 times the distances"):
        assert lengths(load(sites=sites, links=[("from", "to", "km"), ("A", "B", 5), ("A", "C")])) == [5, 1]


@everywhere
@pytest.mark.parametrize(
    "links",
    [
        [("from", "to", "length", "length_unit"), ("A", "B", 9, "km"), ("A", "C", 800, "m")],
        [("from", "to", "length", "Units"), ("A", "B", 9, "kilometres"), ("A", "C", 800, "Meters")],
        [("from", "to", "length"), ("A", "B", "9 km"), ("A", "C", "800m")],
        [("from", "to", "km", "metres"), ("A", "B", 9), ("A", "C", None, 800)],
    ],
)
def test_units_that_differ_become_the_first(load, links):
    with warned("m is converted to km"):
        assert lengths(load(links=links)) == [9, 0.8]


@sheets
def test_units_across_tables_and_in_a_problems_own_columns(load):
    with warned("is converted to") as said:
        made = load(
            links=[("from", "to", "Length (m)", "Cost (k€)"), ("A", "B", 900, 2)],
            demands=[("from", "to", "traffic", "Max delay"), ("A", "B", "2 Gbit/s", "5 ms"), ("B", "A", "500M", "1 s")],
            sites=[("site", "relayCost"), ("A", "500 EUR"), ("B", "€1.5k")],
            link_types=[("name", "Capacity (Tbps)", "Cost (EUR/km)"), ("thin", 0.1, 4000)],
            settings=[("parameter", "value", "unit"), ("reach", 80, "km"), ("amplifier spacing", "1 mi")],
        )
    assert lengths(made) == [900] and costs(made) == [2] and len(said) == 7
    assert [(x.traffic, x.attributes["max_delay"]) for x in made.demands] == [(2, 5), (0.5, 1000)]
    assert [node.attributes["relay_cost"] for node in made.nodes] == [0.5, 1.5]
    thin = {"name": "thin", "capacity": 100, "cost_per_length": 0.004}
    assert made.parameters == {"link_types": [thin], "reach": 80_000, "amplifier_spacing": 1609.344}


def test_gnpy_states_km(tmp_path):
    more = write(tmp_path / "more.csv", "from,to,Length (m)\nPorto,Faro,500000\n")
    with warned("m is converted to km"):
        assert lengths(linkwright.load(ROOT / "tests/formats/samples/gnpy.json", more)) == [55.5, 410, 600, 225, 500]


@sheets
def test_a_row_of_units(load):
    links = [("from", "to", "length", "cost"), ("-", None, "[m]", "EUR"), ("A", "B", 40, 900), ("A", "C", None, 7)]
    assert lengths(load(sites=[SITES[0], (None, "-", "-"), *SITES[1:]], links=links)) == [40, AC * 1000]


@everywhere
def test_prices_as_they_are_shown(load):
    sites = [("id", "RelayCost"), ("A", "$1,500.00"), ("B", "US$ 1,200"), ("C", "$2k")]
    made = load(sites=sites, links=[("from", "to", "km", "price"), ("A", "B", 1, "$9,000"), ("A", "C", 1, "70 USD")])
    assert costs(made) == [9000, 70] and [x.attributes["relay_cost"] for x in made.nodes] == [1500, 1200, 2000]
    for other in ("A", "C", 1, "€7"), ("A", "C", 1, 7, "GBP"):
        with pytest.raises(InputError, match="give all in one currency"):
            load(links=[("from", "to", "km", "price", "currency"), ("A", "B", 1, "$9"), other])
