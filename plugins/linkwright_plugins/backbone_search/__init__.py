"""Our own search for backbones: ruin a part of the design, rebuild it, and accept by annealing."""

from collections.abc import Iterator
from pathlib import Path

import linkwright

from .annealing import ruin_recreate


@linkwright.hookimpl
def linkwright_parts() -> Iterator[linkwright.Part]:
    yield ruin_recreate


@linkwright.hookimpl
def linkwright_presets() -> Iterator[linkwright.Preset]:
    yield linkwright.Preset(name="auto", path=Path(__file__).with_name("auto.toml"), problems=("backbone",))
