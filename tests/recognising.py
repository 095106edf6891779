"""For tests of input that is easily misread, each in several formats. A warning that no test expects fails it."""

import pytest

from linkwright import LinkwrightWarning
from spreadsheets import GRAPHS, SHEETS

sheets, graphs = pytest.mark.parametrize("form", SHEETS), pytest.mark.parametrize("form", GRAPHS)
everywhere = pytest.mark.parametrize("form", SHEETS + GRAPHS)
SITES = [("id", "lat", "lon"), ("A", 60, 10), ("B", 60, 11), ("C", 60.6, 10)]
AB, AC = 55.597, 66.717
"""Great circles in km, by the haversine formula."""


def warned(pattern):
    return pytest.warns(LinkwrightWarning, match=pattern)


def lengths(instance):
    return pytest.approx([link.length for link in instance.links], rel=1e-4)


def costs(instance):
    return pytest.approx([link.cost for link in instance.links], rel=1e-4)


def places(instance):
    assert instance.geographic
    return pytest.approx([value for node in instance.nodes for value in (node.y, node.x)])


def pairs(instance, records):
    label = {node.id: node.attributes.get("label", node.id) for node in instance.nodes}
    return [label[each.source] + label[each.target] for each in records]
