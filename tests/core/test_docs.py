"""The manual's examples, run as they stand."""

import re
import runpy
import shlex
import shutil

import pytest

import linkwright
from support import EXAMPLES, ROOT, command, write


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


def without_effort(text):
    return re.sub(r"[\d,]+ evaluations in .*", "", text).strip()


def test_the_readme_shows_real_output():
    line, _, shown = blocks("README.md", "console")[0].partition("\n")
    assert without_effort(command(*shlex.split(line)[2:], cwd=ROOT).stdout) == without_effort(shown)


def test_the_readmes_other_examples(cli, install, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    assert cli(*shlex.split(blocks("README.md", "sh")[0])[1:])[0] == 0
    for name, text in zip(
        ["mine.toml", "study.toml", "mine.py"], blocks("README.md", "toml") + blocks("README.md", "python"), strict=True
    ):
        write(tmp_path / name, text)
    flags = "--algorithm mine.toml --plugin mine.py --with mutation=drop-dearest --evaluations 500"
    assert cli("solve", "valley.json", *flags.split())[0] == 0
    code, out, _ = cli("study", "study.toml", "--dry-run")
    assert code == 0 and "without node-swap" in out


def test_the_tutorial(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(EXAMPLES, tmp_path / "examples"))
    for line in "".join(blocks("docs/tutorial.md", "sh")).splitlines():
        code, *printed = cli(*shlex.split(line)[1:])
        assert code == 0, (line, printed)
    exec(blocks("docs/tutorial.md", "python")[0], {})


def test_the_algorithm_file_and_the_instance_file(tmp_path):
    instance = write(tmp_path / "pair.json", blocks("docs/formats.md", "json")[0])
    algorithm = write(tmp_path / "mine.toml", blocks("docs/algorithms.md", "toml")[0])
    assert linkwright.solve(instance, algorithm, evaluations=200).design.cost == 90


@pytest.mark.parametrize("page", ["plugins", "measures"])
def test_the_guides(cli, install, tmp_path, monkeypatch, page):
    monkeypatch.chdir(shutil.copytree(EXAMPLES, tmp_path / "examples"))
    runpy.run_path(str(write(tmp_path / "guide.py", "".join(blocks(f"docs/{page}.md", "python")))))
    for line in "".join(blocks(f"docs/{page}.md", "sh")).splitlines() if page == "measures" else ():
        assert cli(*shlex.split(line)[1:])[0] == 0, line


@pytest.mark.parametrize("name", ["valley.json", "valley-survivable.json"])
def test_auto_finds_the_proven_optimum_of_the_examples(name):
    proven = linkwright.solve(EXAMPLES / name, "exact")
    assert proven.status == "optimal" and linkwright.solve(EXAMPLES / name).design.cost == proven.design.cost


def test_the_api_page_has_every_public_name():
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    assert [name for name in linkwright.__all__ if not re.search(rf"`{name}[`(]", page)] == []
