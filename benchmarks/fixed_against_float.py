"""Count the beats that each board detector shares with its float twin, on the public sets.

Name `ecg` or `ppg` to run only that set.
"""

import sys
from collections import defaultdict

from recordings import DATA

from dicrotic.apps.cli.output import print_table
from dicrotic.comparison.distance import BeatDistance, beat_distance
from dicrotic.detection import channel_beats, detector_names
from dicrotic.detection.catalogue import offline_detector
from dicrotic.files import find_recordings, read_channel
from dicrotic.recording import Signal

SETS: dict[Signal, str] = {"ecg": "mitdb", "ppg": "capnobase"}


def distances(signal: Signal) -> dict[str, list[BeatDistance]]:
    """Give each detector's distance on each record."""
    detectors = [name for name in detector_names(signal) if not offline_detector(signal, name)]
    found = defaultdict(list)
    for path in find_recordings(DATA / SETS[signal]):
        if path.suffix in (".hea", ".mat"):
            _, channel = read_channel(path, signal=signal)
            for detector in detectors:
                both = (channel_beats(channel, detector, engine) for engine in ("fixed", "float"))
                found[detector].append(beat_distance(*(beats.times_s for beats in both)))
    return found


def totals(records: list[BeatDistance]) -> list[object]:
    """Pool the counts, and add the share."""
    shared, gained, lost, moved = (
        sum(getattr(record, name) for record in records)
        for name in ("shared", "gained", "lost", "moved")
    )
    return [shared, gained, lost, moved, f"{100 * shared / (shared + gained + lost):.3f}"]


if __name__ == "__main__":
    print_table(
        [
            (SETS[signal], detector, *totals(records))
            for signal in SETS
            if signal in (sys.argv[1:] or SETS)
            for detector, records in distances(signal).items()
        ],
        ("Set", "Detector", "Shared", "Gained", "Lost", "Moved", "Shared %"),
    )
