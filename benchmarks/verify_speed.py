"""How much faster than real time `verify` runs, and whether whole databases are bit-exact.

python benchmarks/verify_speed.py              # the simulated subject
python benchmarks/verify_speed.py DATA_FOLDER  # also every mitdb record and bidmc PPG
"""

import sys
import time
from pathlib import Path

import dicrotic


def timed(name: str, *channels: dicrotic.Channel, seconds: float | None = None) -> bool:
    """Verify one input and print its row."""
    began_s = time.process_time()
    result = dicrotic.verify(*channels, seconds=seconds)
    ratio = result.seconds / (time.process_time() - began_s)
    verdict = result.problem or "bit-exact"
    print(f"{name:28} {result.samples:8} samples {ratio:5.0f}× real time  {verdict}", flush=True)
    return result.bit_exact


def main() -> int:
    """Print a row an input and the count that were bit-exact."""
    verdicts = [timed("simulated subject", seconds=300)]
    for data in map(Path, sys.argv[1:]):
        for pattern, signal in (("mitdb/*.hea", "ecg"), ("bidmc/*_Signals.csv.gz", "ppg")):
            for path in sorted(data.glob(pattern)):
                verdicts.append(timed(path.name, dicrotic.read(path).select(signal=signal)))
    print(f"{sum(verdicts)} of {len(verdicts)} bit-exact")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
