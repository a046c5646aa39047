import numpy as np

from dicrotic.detection.lanes import LANE_RANGES, to_lanes


def test_samples_fill_the_lane_range_and_gaps_hold_the_last_value():
    bottom, top = LANE_RANGES["ecg"]
    lanes = to_lanes([np.nan, -3, np.nan, 5, 1, np.inf], 250, "ecg")
    middle = (bottom + top) // 2
    assert lanes["ecg"].tolist() == [bottom, bottom, bottom, top, middle, middle]


def test_an_upright_pulse_is_turned_over_into_two_separate_lanes():
    bottom, top = LANE_RANGES["ppg"]
    lanes = to_lanes([0, 1], 100, "ppg", pulse_down=False)
    assert lanes["ir"].tolist() == lanes["red"].tolist() == [top, bottom]
    assert not np.shares_memory(lanes["ir"], lanes["red"])
