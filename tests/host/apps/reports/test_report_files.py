import subprocess
import sys

import pytest

from support.reports import ectopic_log, headline

COMMANDS = {
    "analyze": ((), "hrv"),
    "classify": ((), "labels"),
    "compare": (("--no-sweep",), "stages"),
    "verify": (("--seconds", 3, "--no-stress"), "bit_exact"),
}


@pytest.mark.parametrize("command", COMMANDS)
def test_json_and_a_report_come_together_and_only_force_replaces_other_files(
    cli, tmp_path, command
):
    options, key = COMMANDS[command]
    page = tmp_path / "page.html"
    page.write_text("<!doctype html>mine")
    arguments = (command, *ectopic_log(tmp_path, 1), *options, "--json", "--html", page)
    refused = cli(*arguments)
    assert (refused.status, page.read_text()) == (2, "<!doctype html>mine")
    assert "--force" in refused.err
    outcome = cli(*arguments, "--force")
    assert outcome.status == 0
    assert outcome.json[key]
    assert headline(page.read_text("utf-8"))


def test_a_report_replaces_a_report(cli, tmp_path):
    page, log = tmp_path / "page.HTML", ectopic_log(tmp_path, 1)
    assert cli("compare", *log, "--no-sweep", "--html", page).status == 0
    assert cli("classify", *log, "--html", page).status == 0
    assert "labelled N" in headline(page.read_text("utf-8"))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["ectopic.csv", "page.HTML"]


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(
    ("name", "cause"), [("nowhere/a.html", "does not exist"), ("a.csv", ".html"), (".", "folder")]
)
def test_the_path_is_refused_before_the_input_is_read(cli, tmp_path, command, name, cause):
    outcome = cli(command, tmp_path / "absent.csv", "--html", tmp_path / name, "--force")
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert cause in outcome.err
    assert "absent" not in outcome.err


def test_two_outputs_cannot_share_a_file(cli, tmp_path):
    page = tmp_path / "page.html"
    outcome = cli("classify", *ectopic_log(tmp_path, 1), "--annotations", page, "--html", page)
    assert (outcome.status, page.exists()) == (2, False)


def test_bokeh_loads_only_for_a_report(tmp_path):
    arguments = ["analyze", *map(str, ectopic_log(tmp_path, 1))]
    code = "from dicrotic.apps.cli.main import main; import sys;"
    code += f"main({arguments}); print(*sys.modules)"
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert b"dicrotic.apps.reports" in printed
    assert b"bokeh" not in printed
