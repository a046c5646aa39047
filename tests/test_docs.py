"""The examples in the docs run, and the docs point only at what exists."""

import importlib
import re
import runpy
import subprocess
import sys

import pytest
import typer

from dicrotic import boards
from dicrotic.apps.cli.main import build_app
from support.data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMANDS = typer.main.get_command(build_app()).commands


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@each([page for page in PAGES if blocks(page, "python")])
def test_python_examples_run(page, tmp_path):
    (tmp_path / "example.py").write_text("\n".join(blocks(page, "python")), "utf-8")
    process = subprocess.run([sys.executable, "example.py"], cwd=tmp_path, capture_output=True)
    assert process.returncode == 0, process.stderr.decode()


@each(PAGES)
def test_shell_examples_name_real_commands_and_flags(page):
    text = page.read_text("utf-8").replace("\\\n", " ")
    for name, rest in re.findall(r"(?:^|`|\$ )dicrotic ([a-z]+)([^`#|\n]*)", text, re.M):
        if name in COMMANDS or "--" in rest:
            known = {flag for p in COMMANDS[name].params for flag in (*p.opts, *p.secondary_opts)}
            assert set(re.findall(r"(?<!\S)--[\w-]+", rest)) <= known | {"--help"}, name + rest


@each(PAGES)
def test_links_and_scripts_exist(page):
    text = page.read_text("utf-8")
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", text):
        assert (page.parent / target).exists(), target
    for script in re.findall(r"\b(?:benchmarks|tests|examples)/[\w/]+\.py", text):
        assert (ROOT / script).exists() or page.name == "adding-a-kernel.md", script


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_every_command_takes_json_and_is_in_the_reference():
    reference = (ROOT / "docs" / "commands.md").read_text("utf-8")
    for name, command in COMMANDS.items():
        assert any("--json" in parameter.opts for parameter in command.params), name
        assert f"| `{name}" in reference


def test_the_api_reference_lists_exactly_what_its_modules_export():
    rows = re.findall(
        r"^\| `(dicrotic[\w.]*)` \|([^|]*)\|", (ROOT / "docs/api.md").read_text("utf-8"), re.M
    )
    assert len(rows) > 10
    for module, names in rows:
        assert set(re.findall(r"`(\w+)`", names)) == set(importlib.import_module(module).__all__)


@pytest.mark.parametrize("name", ["pico", "uno"])
def test_the_wiring_pictures_follow_the_profiles(name):
    picture = runpy.run_path(str(ROOT / "docs" / "draw_wiring.py"))["picture"]
    assert picture(boards.load(name)) == (ROOT / "docs" / f"wiring-{name}.svg").read_text("utf-8")


def test_the_manual_stays_short():
    assert sum(len(page.read_text("utf-8").split()) for page in PAGES) < 36_000
