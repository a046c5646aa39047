import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from dicrotic.analysis import compare_groups
from support.reports import plot_titles
from support.rhythms import sinusoids


@pytest.fixture
def folders(tmp_path):
    for name, sizes_ms in (("rested", (30, 40, 50, 60)), ("tired", (10, 20, 35))):
        (tmp_path / name).mkdir()
        for size_ms in sizes_ms:
            intervals_s = sinusoids(100, (0.25, size_ms / 1000), noise_s=0.002)
            np.savetxt(
                tmp_path / name / f"{size_ms}.txt",
                1000 * intervals_s,
                "%d",
                header="RR (ms)",
                comments="",
            )
    return tmp_path / "rested", tmp_path / "tired"


def test_two_folders_give_the_tests_and_the_curve(cli, folders, tmp_path):
    (folders[1] / "broken.csv").write_text("no numbers here\n")
    page = tmp_path / "groups.html"
    outcome = cli("groups", *folders, "--measure", "rmssd_ms", "--json", "--html", page)
    found = outcome.json
    assert found["measure"] == "hrv.rmssd_ms"
    assert (found["first"]["count"], found["second"]["count"]) == (4, 3)
    assert found["roc"]["auc"] == pytest.approx(11 / 12)
    assert "Left out broken.csv" in outcome.err
    assert plot_titles(page.read_text("utf-8")) == ["ROC curve"]


def test_tables_stand_in_for_folders(cli, tmp_path):
    (tmp_path / "a.csv").write_text("file,hrv.sdnn_ms\na,1\nb,2\nc,3\nd,\n")
    (tmp_path / "b.csv").write_text("file;hrv.sdnn_ms\na;4,5\nb;5\nc;6\n")
    outcome = cli("groups", tmp_path / "a.csv", tmp_path / "b.csv", "--measure", "sdnn_ms")
    assert all(text in outcome.out for text in ("Welch", "1.000", "3.75", "b above it"))
    assert "Left out d" in outcome.err


@pytest.mark.parametrize(
    ("measure", "message"), [("rmsd_ms", "hrv.rmssd_ms"), ("pat.median_ms", "Needs both")]
)
def test_a_measure_that_is_not_there_is_refused(cli, folders, measure, message):
    outcome = cli("groups", *folders, "--measure", measure)
    assert (outcome.status, message in outcome.err) == (2, True)


def test_groups_that_overlap_are_refused(cli, folders):
    assert cli("groups", folders[0].parent, folders[0], "--measure", "rmssd_ms").status == 2


def test_the_curve_with_ties_has_scikit_learns_area():
    generator = np.random.default_rng(0)
    first, second = generator.integers(0, 8, 40), generator.integers(2, 10, 30)
    roc = compare_groups(first, second).roc
    expected = roc_auc_score([0] * 40 + [1] * 30, np.append(first, second))
    assert roc.auc == pytest.approx(expected)
    assert np.trapezoid(roc.true_positive_rates, roc.false_positive_rates) == pytest.approx(
        expected
    )
    assert roc.sensitivity_percent == pytest.approx(100 * np.mean(second >= roc.threshold))


def test_groups_that_do_not_vary_get_no_t():
    found = compare_groups([1, 1, 1], [1, 1, 1])
    assert (found.welch.p, found.roc.auc) == (None, 0.5)
