"""The script that the README runs."""

import pytest

from dicrotic.programs import run_program
from support.data import ROOT

EXAMPLE = ROOT / "examples" / "heart_rate" / "main.py"


def test_it_reads_the_true_rate_with_no_findings(cli):
    limits = ("--max-rate-error", 3, "--min-beat-f1", 100, "--max-findings", 0)
    outcome = cli("run", EXAMPLE, "--heart-rate", 90, *limits)
    assert outcome.status == 0, outcome.err


@pytest.mark.parametrize("fault", ["unplug", "stuck-bus", "finger-off"])
def test_it_recovers(fault):
    run = run_program(EXAMPLE, seconds=20, faults=[f"{fault}@2:1"], warm_up_s=12)
    assert run.failures(max_rate_error_bpm=3, min_coverage_percent=100) == []
