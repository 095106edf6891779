"""Bounds on what is read, far above any real network. Past them a small file could exhaust the machine."""

from .errors import InputError

LIMITS = {"bytes": 256_000_000, "sites": 500_000, "links": 2_000_000, "demands": 1_000_000}


def refuse_past_limit(count: int, what: str, place: str) -> None:
    if count > LIMITS[what]:
        raise InputError(f"{place}: {count:,} {what} are more than the limit of {LIMITS[what]:,}")
