"""An encoding for `tree`, its evaluator and its operators."""

import numpy as np

import linkwright
from linkwright import Design, Scores, Share


class Priorities(linkwright.Encoding):
    """A number per link. Links are tried from the least up, and bought if they close no ring and have ports."""

    kind, dtype = "numbers", np.float64

    def __init__(self, problem):
        self.problem, self.links = problem, problem.instance.links
        self.width = len(self.links)
        self.costs = np.array([link.cost for link in self.links])

    def bought(self, genome):
        free, group, bought = dict(self.problem.ports), {site: {site} for site in self.problem.sites}, []
        for link in (self.links[number] for number in np.argsort(genome, kind="stable")):
            a, b = link.source, link.target
            if free[a] and free[b] and b not in group[a]:
                joined = group[a] | group[b]
                group |= dict.fromkeys(joined, joined)
                free[a], free[b] = free[a] - 1, free[b] - 1
                bought.append(link)
        return bought

    def decode(self, genome):
        links = [{"source": link.source, "target": link.target} for link in self.bought(genome)]
        return Design(links=links)  # the checker fills in the cost


class PrioritiesEvaluator(linkwright.Evaluator):
    """The cost of the links. The violation is the number that are missing from a tree."""

    def __call__(self, genomes, search):
        forests = [self.encoding.bought(genome) for genome in genomes]
        costs = [[sum(link.cost for link in forest)] for forest in forests]
        missing = [len(search.problem.sites) - 1 - len(forest) for forest in forests]
        return Scores(np.array(costs), np.array(missing))


@linkwright.operator("initialisation", fits="priorities")
def near_cost(count, rng, search):
    """Give each link its cost, times a random factor."""
    return search.encoding.costs * rng.lognormal(0, 0.3, (count, search.encoding.width))


@linkwright.operator("crossover", fits="numbers")
def blend(mothers, fathers, rng, search):
    """Take each number from between the parents' two."""
    return mothers + rng.random(mothers.shape) * (fathers - mothers)


@linkwright.operator("mutation", fits="numbers")
def redraw(genomes, rng, search, *, rate: Share = 0.05):
    """Scale some of the numbers by random factors."""
    return genomes * np.where(rng.random(genomes.shape) < rate, rng.lognormal(0, 0.5, genomes.shape), 1)
