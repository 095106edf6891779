"""The rules, the checker and a generator. Nothing here knows of genomes."""

from typing import Annotated

import linkwright
from linkwright import Count, Report, Row, Tables


class Tree(linkwright.Problem):
    """Join all sites by the cheapest tree in which no site has more links than ports."""

    def __init__(self, instance, *, ports: Annotated[Count, "at a site that has no ports of its own"] = 3):
        super().__init__(instance)
        self.sites = [node.id for node in instance.nodes]
        self.ports = dict(zip(self.sites, self.attribute(instance.nodes, "ports", Count, ports), strict=True))

    def check(self, design):
        import networkx as nx  # every plugin loads at every start, so slow imports wait until they are needed

        offered = {frozenset((link.source, link.target)): link.cost for link in self.instance.links}
        bought = [(link["source"], link["target"]) for link in design.links]
        if unknown := [f"{a}-{b} is not a candidate link" for a, b in bought if frozenset((a, b)) not in offered]:
            return Report(faults=unknown)
        graph = nx.MultiGraph(bought)
        graph.add_nodes_from(self.sites)
        faults = [
            f"{site} has too few ports for {used} links" for site, used in graph.degree if used > self.ports[site]
        ]
        if not nx.is_tree(graph):
            faults.append("the links are not a tree that joins all sites")
        return Report(faults=faults, objectives={"cost": sum(offered[frozenset(link)] for link in bought)})

    def why_impossible(self):
        needed, total = 2 * (len(self.sites) - 1), sum(self.ports.values())
        return f"a tree needs {needed} ports, and the sites have {total}" if total < needed else None


@linkwright.part("generator", "tree", problems="tree")
def scattered(rng, *, nodes: Count = 20):
    """Sites at random in a square. Every pair is a candidate."""
    points = enumerate(rng.uniform(0, 100, (nodes, 2)).tolist())
    return Tables(nodes=[Row("the generator", {"id": f"s{number}", "x": x, "y": y}) for number, (x, y) in points])
