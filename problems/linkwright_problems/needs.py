"""What several problems need of an instance, and how they ask for it when it is missing."""

import json
from collections import Counter
from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import Field

from linkwright import InputError, Instance

from .wording import between

Positive = Annotated[float, Field(gt=0, le=1e100)]


def require(instance: Instance, *lacking: str | None) -> None:
    """Refuse an instance with all that it lacks at once, since a bare topology lacks most of it."""
    if any(lacking):
        raise InputError(f"{instance.place}: {' Also, '.join(filter(None, lacking))}")


def missing_catalogue(key: str, entries: Sequence[Any], **example: str | int) -> str | None:
    """The example is an entry, with a value for each column."""
    if entries:
        return None
    entry = ", ".join(f"{column}={json.dumps(value)}" for column, value in example.items())
    return (
        f"the catalogue {key} is empty. Add an input {key}.csv with the columns {', '.join(example)}, "
        f"or use --set '{key}=[{{{entry}}}]'."
    )


def refuse_namesakes(instance: Instance, key: str, entries: Sequence[Any]) -> None:
    if twice := [name for name, count in Counter(entry.name for entry in entries).items() if count > 1]:
        raise InputError(f"{instance.place} or --set: the catalogue {key} lists '{twice[0]}' more than once")


def missing_demands(instance: Instance, *, traffic: bool) -> str | None:
    if instance.demands:
        return None
    columns, also = ("source, target and traffic", " --set traffic=10") if traffic else ("source and target", "")
    return (
        f"there are no demands. Give a file of them, with the columns {columns}, or use --set demands=all-pairs{also}."
    )


def missing_traffic(instance: Instance) -> str | None:
    if bare := next((demand for demand in instance.demands if demand.traffic is None), None):
        return (
            f"the demand {between(instance, bare.source, bare.target)} ({bare.place}) has no "
            "traffic. Give it in a column named traffic, or use --set traffic=10 for all demands that have none."
        )
    return None
