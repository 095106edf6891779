"""File formats."""

from collections.abc import Iterator

import linkwright

from .delimited import read_csv
from .native import read_instance, write_result
from .stp import read_stp


@linkwright.hookimpl
def linkwright_parts() -> Iterator[linkwright.Part]:
    yield from (read_instance, read_stp, read_csv, write_result)
