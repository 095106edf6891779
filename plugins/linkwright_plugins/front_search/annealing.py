"""The annealing run as an operator."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from numpy.random import Generator
from pydantic import Field

from linkwright import Count, Genomes, Part, Search, Share, Slot, operator
from linkwright_problems.cost_delay.network import worthwhile
from linkwright_problems.cost_delay.scoring import new_draft
from linkwright_problems.graph.dice import new_dice

from ..equipment_links.archive import harvest, is_full, new_archive
from ..equipment_links.encoding import encoding_of
from .chain import Plan, advance, load
from .sketch import new_sketch
from .stretch import stretch_around

_STAGES = 8
_SHELVES = 200


@operator("local-search", fits="equipment-links")
def anneal(
    genomes: Genomes,
    rng: Generator,
    search: Search,
    *,
    moves: Annotated[Sequence[Part], Slot("move", ["add", "drop", "swing", "regrade"]), "each step draws one"],
    effort: Annotated[Count, "about how many designs are routed, for each site"] = 100,
    width: Annotated[float, Field(gt=0, le=100), "how far a chain may move along the front, in logarithms"] = 0.3,
    hot: Annotated[
        float, Field(ge=0, le=100), "the first temperature, as a share of one site's part in the cost"
    ] = 0.2,
    cooling: Annotated[Share, "the last temperature, as a share of the first"] = 0.1,
) -> Genomes:
    """Anneal towards the stretch of the front that is near a design. All that improves the front on the way is kept."""
    encoding, run = encoding_of(search), search.run
    network, grades = worthwhile(encoding.network)
    codes, weights = np.array([move() for move in moves]).reshape(-1, 2).T
    if not weights.sum():
        return genomes
    drawn = codes.repeat(np.ceil(weights / weights.sum() * 250).astype(int)).astype(np.int32)
    sites = encoding.sites
    equipment, links = encoding.split(genomes)
    equipment = np.searchsorted(network.catalogue.capacity, encoding.network.catalogue.capacity[equipment]).astype(
        np.int32
    )
    links = encoding.joined_up(links, biconnect=True)
    draft, flow, dice = new_draft(network), np.zeros(links.shape[1]), new_dice(rng)
    for row in range(len(genomes)):
        own = encoding.scores(encoding.spliced(grades[equipment[[row]]], links[[row]])).objectives
        known = search.best_objectives
        plan = Plan(stretch_around(known if len(known) else own, own[0], width), drawn, np.array([1.0, 100, 2, -100]))
        load(draft, links[[row]])
        sketch, archive = new_sketch(draft.built, links[row], equipment[row]), new_archive(encoding, known, _SHELVES)
        work = effort * sites * sites * (3 * sites + 150) // _STAGES
        heat = hot
        for temperature in heat / sites * cooling ** np.linspace(0, 1, _STAGES):
            left = work
            while left > 0 and run.seconds_left and (allowed := run.evaluations_left - len(genomes)) > 0:
                worked, scored = advance(
                    network, draft, sketch, flow, plan, archive, dice, temperature, min(left, 20_000_000), allowed
                )
                run.spend(scored)
                left -= worked
                if is_full(archive):
                    search.offer(harvest(archive, encoding, grades))
                    archive = new_archive(encoding, search.best_objectives, _SHELVES)
        search.offer(harvest(archive, encoding, grades))
    return encoding.spliced(grades[equipment], links)
