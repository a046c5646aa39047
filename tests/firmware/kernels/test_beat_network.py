import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dicrotic import fixedpoint
from dicrotic.classification.model import CLASS_BIAS_LIMIT, HIDDEN_BIAS_LIMIT, MOST_UNITS
from dicrotic.engines import run_float
from dicrotic.firmware import events
from dicrotic.firmware.chains.stage import Stage
from dicrotic.reference.packets import CLASSES, FEATURES
from support.mirror import assert_mirrored, block_sizes

UNCLASSIFIED = events.PRESENT | CLASSES << events.LABEL_SHIFT


@given(st.integers(0, 1000), st.integers(1, 30), block_sizes)
def test_mirrors_agree_and_float_nearly_always_does(seed, units, sizes):
    random = np.random.default_rng(seed)
    weights = random.integers(-127, 128, (1 + FEATURES + CLASSES) * units + CLASSES).tolist()
    packets = random.integers(-127, 128, (20, FEATURES + 3))
    packets[:, :3] = 0, UNCLASSIFIED, events.PRESENT | events.DOUBTFUL | 700
    stages, lanes = [Stage("label", "beat_network", (3, *weights))], {"x": packets.ravel()}
    fixed = assert_mirrored(stages, lanes, sizes)["label"]
    assert np.count_nonzero(run_float(stages, lanes)["label"] != fixed) <= 1
    rows = fixed.reshape(packets.shape)
    assert np.all(rows[:, 1] == UNCLASSIFIED) and not rows[:, 2:-1].any()
    unlabelled = rows[:, -1] & ~(events.LABEL_MASK << events.LABEL_SHIFT)
    assert np.all(unlabelled == packets[:, 2] + FEATURES * 3 * events.AGE_STEPS)


def test_the_largest_model_does_not_overflow():
    hidden = [HIDDEN_BIAS_LIMIT] * MOST_UNITS + [127] * FEATURES * MOST_UNITS
    output = [-CLASS_BIAS_LIMIT, 0, CLASS_BIAS_LIMIT, 0, 0] + [-127, 0, 127, 0, 0] * MOST_UNITS
    stages = [Stage("label", "beat_network", (1, *hidden, *output))]
    word = assert_mirrored(stages, {"x": [events.PRESENT] + [127] * FEATURES})["label"][-1]
    assert word >> events.LABEL_SHIFT & events.LABEL_MASK == 3


def test_the_mirror_refuses_weights_that_are_no_network():
    with pytest.raises(ValueError, match="not the weights"):
        fixedpoint.create("beat_network", (1, *[0] * 40))
