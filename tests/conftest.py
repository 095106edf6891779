import os
import signal
import sys
from types import SimpleNamespace

import pytest

import linkwright
from linkwright.cli import main
from linkwright.parts.registry import registry

# A shell starts background jobs with Ctrl-C ignored, which the tests of Ctrl-C and their commands would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each command that a test starts would compile all its modules
sys.dont_write_bytecode = False


@pytest.fixture
def install():
    """Register parts or hooks as a third party's plugin would, for one test."""

    def add(*parts, package="third-party", **hooks):
        hooks.setdefault("linkwright_parts", lambda: parts)
        plugin = SimpleNamespace(**{name: linkwright.hookimpl(function) for name, function in hooks.items()})
        registry().add(lambda: plugin, f"plugin-{len(registry().versions)}", package, "1.0")

    yield add
    registry.cache_clear()


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["linkwright", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run
