from types import SimpleNamespace

import pytest

import linkwright
from linkwright.registry import registry


@pytest.fixture
def install():
    """Register parts or hooks as a third party's plugin would, for one test."""

    def add(*parts, package="third-party", **hooks):
        hooks.setdefault("linkwright_parts", lambda: parts)
        plugin = SimpleNamespace(**{name: linkwright.hookimpl(function) for name, function in hooks.items()})
        registry().add(lambda: plugin, f"plugin-{len(registry().versions)}", package, "1.0")

    yield add
    registry.cache_clear()
