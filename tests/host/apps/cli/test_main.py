import subprocess
import sys


def test_help_and_import_load_nothing_heavy():
    code = (
        "import sys, dicrotic; from dicrotic.apps.cli.main import main; main(['--help']);"
        "print([m for m in ('scipy', 'pandas', 'bokeh', 'matplotlib', 'wfdb') if m in sys.modules])"
    )
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "verify" in printed
    assert printed.splitlines()[-1] == "[]"


def test_an_unknown_flag_is_one_line_and_status_2(cli):
    outcome = cli("verify", "--frobnicate")
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)


def test_a_missing_extension_is_an_error_not_a_fallback():
    code = (
        "import sys; sys.modules['dicrotic.fixedpoint.kernel'] = None;"
        "import dicrotic; dicrotic.detect_beats([0, 1] * 900, 250)"
    )
    process = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert process.returncode == 1
    assert "dicrotic.fixedpoint.kernel" in process.stderr
