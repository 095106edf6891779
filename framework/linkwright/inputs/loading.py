"""From files, tables or a graph to an instance: read, recognise, merge, complete, and apply the settings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..collector import collector_paused
from ..errors import InputError, PartError, shown, warn
from ..files.source import Source
from ..model.instance import Instance
from ..model.parameters import Seed, checked, parameters_of, settle
from ..parts.registry import registry
from .assembly import assemble
from .directory import Directory
from .reading import read
from .recognition.context import Context
from .recognition.graphs import from_networkx
from .recognition.rows import row_tables
from .settings import is_for_reading, is_setting, refuse_too_many_pairs, settings_among, with_settings
from .tables import Recognised, Tables
from .units import KILOMETRE, unit_named


def load(*inputs: Any, problem: str | None = None, parameters: Mapping[str, Any] | None = None) -> Instance:
    """Read one or more files, or a networkx graph, into one instance. An instance is only restated.

    `problem` and `parameters` replace those in the input, as `--problem` and `--set` do.
    """
    if not inputs:
        raise InputError("give at least one input")
    if instance := next((each for each in inputs if isinstance(each, Instance)), None):
        if len(inputs) > 1:
            raise InputError("an instance that is loaded cannot be merged with other inputs; give its files instead")
        return restated(instance, problem, parameters)
    parameters = parameters or {}
    context = Context(settings_among(parameters, problem=problem))
    with collector_paused():
        found = _recognised(inputs, context, problem)
        tables, place = [each for parts in found.values() for each in parts], ", ".join(found)
        context.refuse_unfound_columns(place, strictly=any(each.form != "literal" for each in tables))
        named = problem or next((each.problem for each in tables if each.problem), None)
        settings = settings_among(*(each.parameters for each in tables), parameters, problem=named)
        served = max(sum(not row.values.get("junction") for row in each.nodes) for each in tables)
        refuse_too_many_pairs(served, settings, place)
        main = next((place for place, parts in found.items() if any(map(_lists_sites, parts))), list(found)[-1])
        unit = context.units.first.get("length")
        instance = assemble(found, settings, Path(main).stem, unit)
        applied = {key: value for key, value in settings.items() if is_for_reading(key)}
        if unit and unit != KILOMETRE and instance.geographic:  # links that are added later are measured in it
            applied["length_unit"] = unit.name
        return restated(replace(instance, settings=applied, readings=tuple(context.readings)), problem, parameters)


def _recognised(inputs: Sequence[Any], context: Context, problem: str | None) -> dict[str, list[Recognised]]:
    """The tables of each input, by its place."""
    given, found = context.settings, dict[str, list[Recognised]]()
    _note_unit(given, "--set", context)
    for each in inputs:
        place = "the graph" if hasattr(each, "edges") else str(each)
        if place in found:
            raise InputError(f"{place}: given twice")
        if hasattr(each, "edges"):
            found[place] = [row_tables(from_networkx(each), place, context)]
        else:
            settings = {**given, "columns": context.columns}
            found[place] = read(Source(Path(each), given.get("charset"), given.get("decimal"), settings), context)
        _note_unit(_stored_settings(found[place], place, problem), place, context)
    return found


def _note_unit(settings: Mapping[str, Any], place: str, context: Context) -> None:
    if not (unit := unit_named(settings.get("length_unit", ""))):
        return
    if (first := context.units.first.get("length", unit)) != unit:
        raise InputError(f"{place}: its lengths are in {unit.name}, but earlier ones in {first.name}; give it first")
    context.units.state(unit, place)


def _lists_sites(tables: Tables) -> bool:
    return bool(tables.links or (tables.nodes and not tables.partial))


def _stored_settings(tables: Sequence[Tables], place: str, problem: str | None) -> dict[str, Any]:
    problem = problem or next((each.problem for each in tables if each.problem), None)
    try:
        stored = settings_among(*(each.parameters for each in tables), problem=problem)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    if late := [key for key in stored if key in ("charset", "decimal") or key.startswith("columns.")]:
        raise InputError(f"{place}: {late[0]} is needed before any file is read, so give it by --set")
    return stored


def as_instance(source: Any, problem: str | None, parameters: Mapping[str, Any] | None) -> Instance:
    """What `solve` and `check` accept: an instance, one input of `load`, or a list of them."""
    return load(*(source if isinstance(source, list | tuple) else [source]), problem=problem, parameters=parameters)


def restated(instance: Instance, problem: str | None, parameters: Mapping[str, Any] | None) -> Instance:
    if not isinstance(problem, str | None):
        raise InputError(f"problem takes a name, not {shown(problem)}. Make your own known with linkwright.register.")
    stored, given = _carried_over(instance, problem), parameters or {}
    directory = Directory({node.id: node.attributes for node in instance.nodes})
    problem = problem or instance.problem
    own = {key: value for key, value in {**stored, **given}.items() if not is_setting(key, value, problem)}
    own = {key: _by_id(value, directory, key) for key, value in own.items()}
    instance = replace(instance, problem=problem, parameters=own)
    return with_settings(instance, settings_among(stored, given, problem=problem))


def _carried_over(instance: Instance, problem: str | None) -> Mapping[str, Any]:
    """The stored parameters, less those that only other problems take. No flag could remove them."""
    known = {part.name: parameters_of(part.function) for part in registry().parts("problem")}
    if problem not in known or problem == instance.problem:
        return instance.parameters
    gone = [key for key in instance.parameters if key not in known[problem] and any(key in x for x in known.values())]
    if gone:
        warn(f"{instance.place}: {', '.join(gone)} left out, since {problem} has no such parameter")
    return {key: value for key, value in instance.parameters.items() if key not in gone}


def _by_id(value: Any, directory: Directory, place: str) -> Any:
    """A parameter that lists pairs of sites may call them by their labels, as demands do."""
    if not isinstance(value, list) or not all(isinstance(record, dict) for record in value):
        return value
    return [
        record
        | {
            end: directory.find(str(record[end]), f"{place}[{number}]: {end}") or record[end]
            for end in ("source", "target")
            if end in record
        }
        for number, record in enumerate(value)
    ]


def generate(problem: str, parameters: Mapping[str, Any] | None = None, seed: int = 0) -> Instance:
    """Draw an instance with the problem's generator. `parameters` is `--set`."""
    part = registry().part("generator", problem)
    values, _ = settle(part.function, parameters or {}, f"--set, for the generator of {problem}")
    tables = part(np.random.default_rng(checked(Seed, seed, "seed")), **values)
    if not isinstance(tables, Tables):
        raise PartError(f"the generator '{problem}' returned {shown(tables)}, not Tables")
    return restated(assemble({"the generator": tables}, name=f"{problem}-{seed}"), problem, None)
