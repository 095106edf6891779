"""What Kumar and Banerjee compare their algorithm with: exhaustive search, and branch exchange under a bound."""

from collections.abc import Iterator
from pathlib import Path

import linkwright

from .branch_exchange import branch_exchange
from .exhaustive import exhaustive


@linkwright.hookimpl
def linkwright_parts() -> Iterator[linkwright.Part]:
    yield from (branch_exchange, exhaustive)


@linkwright.hookimpl
def linkwright_presets() -> Iterator[linkwright.Preset]:
    for name in ("branch-exchange", "exact"):
        yield linkwright.Preset(name=name, path=Path(__file__).with_name(f"{name}.toml"), problems=("cost-delay",))
