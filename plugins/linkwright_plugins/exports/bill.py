"""The bill of materials."""

import csv
import io

from linkwright import Instance, Result

from .plan import first_plan, pair
from .words import site_names

_COLUMNS = ("kind", "model", "site", "source", "target", "length", "quantity", "cost", "place")
_FORMULA_SIGNS = ("=", "+", "-", "@")


def bill(result: Result, instance: Instance) -> bytes:
    """There is no row of totals, so that the column of costs can be summed."""
    plan = first_plan(result, instance, ".csv")
    lengths = {pair(link["source"], link["target"]): link.get("length") for link in plan.links}
    names = site_names(instance)
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(_COLUMNS)
    for item in plan.items:
        at = item.at
        ids = (None, *at, lengths.get(pair(*at))) if isinstance(at, tuple) else (at, None, None, None)
        place = " - ".join(names.get(site, site) for site in ids[:3] if site is not None)
        table.writerow(map(_cell, (item.kind, item.model, *ids, item.quantity, item.cost, place)))
    # Excel reads UTF-8 only after a byte-order mark, which other programs are better off without.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _cell(value: str | float | None) -> str | None:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(_FORMULA_SIGNS) else value
    return None if value is None else f"{value:.15g}"
