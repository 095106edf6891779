"""From files, tables or a graph to an instance, and from an instance to its problem."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any, Literal

import numpy as np

from .assembly import assemble
from .errors import InputError, suggest, warn
from .files import PathLike, Source
from .instance import Demand, Instance
from .limits import refuse_past_limit
from .parameters import checked, parameters_of, settle
from .parts import Part
from .problem import Problem
from .registry import registry
from .tables import Row, Tables

SETTINGS: dict[str, Any] = {"demands": Literal["all-pairs"], "coordinates": Literal["planar", "geographic"]}
"""Keys of `--set` that change how the input is read, whatever the problem."""


def load(*inputs: Any, problem: str | None = None, parameters: Mapping[str, Any] | None = None) -> Instance:
    """Read one or more files, or a networkx graph, into one instance.

    `problem` and `parameters` replace those in the input, as `--problem` and `--set` do.
    """
    if not inputs:
        raise InputError("give at least one input")
    tables: dict[str, Tables] = {}
    for each in inputs:
        place, content = (str(each), _read(each)) if not hasattr(each, "edges") else ("the graph", _from_graph(each))
        if tables.setdefault(place, content) is not content:
            raise InputError(f"{place}: given twice")
    stored = {key: value for each in tables.values() for key, value in each.parameters.items()}
    coordinates = _settings(stored | dict(parameters or {})).get("coordinates")
    return restated(assemble(tables, coordinates), problem, parameters)


def as_instance(source: Any, problem: str | None, parameters: Mapping[str, Any] | None) -> Instance:
    """What `solve` and `check` accept: an instance, one input of `load`, or a list of them."""
    if isinstance(source, Instance):
        return restated(source, problem, parameters)
    return load(*(source if isinstance(source, list | tuple) else [source]), problem=problem, parameters=parameters)


def restated(instance: Instance, problem: str | None, parameters: Mapping[str, Any] | None) -> Instance:
    given = {**_carried_over(instance, problem), **(parameters or {})}
    settings = _settings(given)
    if "coordinates" in settings and instance.geographic != (settings["coordinates"] == "geographic"):
        raise InputError("coordinates: the lengths are measured already; give this setting to load()")
    instance = replace(
        instance,
        problem=problem or instance.problem,
        parameters={key: value for key, value in given.items() if key not in SETTINGS},
        settings={**instance.settings, **settings},
    )
    return _with_all_pairs(instance) if "demands" in settings else instance


def _carried_over(instance: Instance, problem: str | None) -> Mapping[str, Any]:
    """The stored parameters, less those that only the problem being replaced takes. No flag could remove them."""
    known = {part.name: parameters_of(part.function) for part in registry().parts("problem")}
    if problem not in known or instance.problem not in known:
        return instance.parameters
    gone = [key for key in instance.parameters if key in known[instance.problem] and key not in known[problem]]
    if gone:
        warn(f"{instance.place}: {', '.join(gone)} left out, since {problem} has no such parameter")
    return {key: value for key, value in instance.parameters.items() if key not in gone}


def pose(instance: Instance) -> tuple[Problem, dict[str, Any]]:
    """The instance's problem, and all of its parameters as a result records them."""
    if not instance.problem:
        names = ", ".join(sorted(part.name for part in registry().parts("problem")))
        raise InputError(f"{instance.place}: names no problem. Give one with --problem: {names}.")
    part, values, recorded = _settled(instance, instance.problem)
    return part(instance, **values), recorded | dict(instance.settings)


def refuse_wrong_parameters(instance: Instance) -> None:
    """Check the parameters of an instance that may still lack demands. With no problem named, some must take them."""
    if instance.problem:
        _settled(instance, instance.problem)
        return
    known = [name for part in registry().parts("problem") for name in parameters_of(part.function)]
    for key in instance.parameters:
        if key not in known:
            raise InputError(
                f"{instance.place} or --set: unknown parameter '{key}'. {suggest(key, [*known, *SETTINGS])}"
            )


def _settled(instance: Instance, problem: str) -> tuple[Part, dict[str, Any], dict[str, Any]]:
    part = registry().part("problem", problem)
    place = f"{instance.place} or --set, for the problem {problem}"
    return part, *settle(part.function, instance.parameters, place, also_known=SETTINGS)


def generate(problem: str, parameters: Mapping[str, Any], seed: int) -> Instance:
    """Draw an instance with the problem's generator."""
    part = registry().part("generator", problem)
    values, _ = settle(part.function, parameters, f"--set, for the generator of {problem}")
    return restated(assemble({"the generator": part(np.random.default_rng(seed), **values)}), problem, None)


def _settings(parameters: Mapping[str, Any]) -> dict[str, Any]:
    return {key: checked(kind, parameters[key], key) for key, kind in SETTINGS.items() if key in parameters}


def _with_all_pairs(instance: Instance) -> Instance:
    count = len(instance.nodes)
    refuse_past_limit(count * (count - 1) // 2, "demands", f"{instance.place} with demands=all-pairs")
    asked = {frozenset((demand.source, demand.target)) for demand in instance.demands}
    pairs = (pair for pair in combinations((node.id for node in instance.nodes), 2) if frozenset(pair) not in asked)
    return replace(instance, demands=instance.demands + tuple(Demand(*p, place="demands=all-pairs") for p in pairs))


def _read(path: PathLike) -> Tables:
    source = Source(Path(path))
    if not source.path.is_file():
        source.data()  # says why not; a pipe passes
    readers = registry().parts("reader")
    suffix = source.path.suffix.lower()
    for reader in (reader for reader in readers if suffix in reader.fits):
        tables: Tables | None = reader(source)
        if tables is not None:
            return replace(tables, name=tables.name or source.path.stem)
    known = [each for reader in readers for each in reader.fits]
    if suffix in known:
        raise InputError(f"{source}: not a network in any {suffix} format that is installed")
    raise InputError(f"{source}: cannot tell the format from the extension '{suffix}'. {suggest(suffix, known)}")


def _from_graph(graph: Any) -> Tables:
    def plain(values: Mapping[str, Any]) -> dict[str, Any]:
        scalars = {str(key): value.item() if isinstance(value, np.generic) else value for key, value in values.items()}
        return {key: value for key, value in scalars.items() if isinstance(value, str | int | float)}

    def site(name: Any, data: Mapping[str, Any]) -> Row:
        position = dict(zip("xy", data.get("pos", ()), strict=False))
        return Row(f"the graph's node {name}", plain({**position, **data, "id": str(name)}))

    def link(a: Any, b: Any, data: Mapping[str, Any]) -> Row:
        values = {"length": data.get("weight"), **data, "source": str(a), "target": str(b)}
        return Row(f"the graph's edge {a} - {b}", plain(values))

    return Tables(
        name=graph.name or None,
        nodes=[site(*each) for each in graph.nodes(data=True)],
        links=[link(*each) for each in graph.edges(data=True)] or None,
    )
