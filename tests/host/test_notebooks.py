"""What a notebook's user meets: short reprs, frames, plots, and errors that name the argument."""

import dataclasses
import importlib
import inspect
import pickle
import re
from importlib.metadata import version

import matplotlib
import numpy as np
import pytest

import dicrotic
from dicrotic import Channel, InputError, Recording, hrv
from dicrotic.hw_sim import Subject
from support.data import ROOT

matplotlib.use("agg")
PUBLIC = re.findall(r"^\| `(dicrotic[\w.]*)` \|", (ROOT / "docs/api.md").read_text("utf-8"), re.M)


@pytest.fixture(scope="module")
def recording():
    subject = Subject()
    red, ir = subject.reflectance(np.arange(70 * 100) / 100)
    channels = (
        Channel("<b>$II^$", subject.ecg_mv(np.arange(70 * 250) / 250), 250, "mV", "ecg"),
        Channel("red", red, 100, signal="ppg"),
        Channel("IR", ir, 100, signal="ppg"),
    )
    return Recording("subject", channels)


def test_recordings_beats_and_results_show_themselves(recording):
    from matplotlib import pyplot

    result = dicrotic.analyze(recording)
    parts = ("beats", "cleaned", "hrv", "natural_time", "natural_time_extremes", "agreement")
    parts += ("oximetry", "pat", "pulse_wave")
    listed = Recording("strap", rr_s=result.cleaned.raw_s)
    for each in (recording, recording[0], listed, result, *(getattr(result, it) for it in parts)):
        assert len(repr(each)) < 240
        assert "<table" in each._repr_html_()
        assert "<b>" not in each._repr_html_()
        assert len(each.to_frame())
        assert each.plot().has_data()
        pyplot.close("all")
    recording[0].plot().figure.canvas.draw()
    pyplot.close("all")


def test_a_frame_holds_every_sample_of_channels_at_different_rates(recording):
    frame = recording.to_frame()
    assert frame["time_s"].is_monotonic_increasing
    for channel in recording:
        np.testing.assert_array_equal(frame[channel.name].dropna(), channel.samples)


def test_a_channel_is_taken_by_name(recording):
    assert recording["ir"] is recording.channels[2]
    assert ("red" in recording, "green" in recording) == (True, False)
    with pytest.raises(InputError, match="choose from"):
        recording["green"]


def test_the_version():
    assert dicrotic.__version__ == version("dicrotic")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hrv.clean_beats([0.8, 1.6]), "beats of clean_beats cannot be list of float"),
        (lambda: hrv.stress_score("30", 20, 50), "amo_percent .* cannot be str; pass a number"),
        (lambda: Channel("II", [1, 2], "250"), "fs_hz of Channel cannot be str"),
        (lambda: Recording("a", [np.ones(3)]), "each item a Channel"),
        (lambda: dicrotic.analyze("a.csv", {"window_s": 60}), "options of analyze cannot be dict"),
        (lambda: dicrotic.analyze("a.csv", window=60), "no setting 'window'"),
    ],
)
def test_a_wrong_type_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("module_name", PUBLIC)
def test_no_public_function_fails_obscurely_on_an_object_of_no_use(module_name):
    module, obscure = importlib.import_module(module_name), []
    for name in module.__all__:
        member = getattr(module, name)
        if not callable(member) or dataclasses.is_dataclass(member) or _is_plain_class(member):
            continue
        parameters = inspect.signature(member).parameters.values()
        required = [
            it for it in parameters if it.default is it.empty and it.kind < it.VAR_POSITIONAL
        ]
        named = [it for it in parameters if it.default is it.empty and it.kind == it.KEYWORD_ONLY]
        try:
            if required:
                member(*(object() for _ in required), **{it.name: object() for it in named})
        except ValueError:
            pass
        except Exception as error:
            obscure.append(f"{name}: {error!r}")
    assert obscure == []


def _is_plain_class(member):
    return inspect.isclass(member) and not inspect.isfunction(vars(member).get("__init__"))


def test_public_functions_can_still_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(hrv.measure_hrv)) is hrv.measure_hrv


def test_the_example_notebook_runs(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(ROOT / "examples" / "first_look.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(tmp_path), startup_timeout=600)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    kinds = {kind for output in outputs for kind in output.get("data", ())}
    assert {"text/html", "image/png"} <= kinds
