"""Peak memory of `dicrotic convert` on a day of ECG, in bytes a sample.

python benchmarks/convert_memory.py [HOURS]

Each figure is the whole process's peak, the interpreter included.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

FS_HZ = 250
# Each file that is written here is read later.
CONVERSIONS = (
    ("day.npy", "a.hea"),
    ("a.hea", "b.edf"),
    ("b.edf", "c.bdf"),
    ("c.bdf", "d.mat"),
    ("d.mat", "e.txt"),
    ("a.hea", "f.csv"),
    ("f.csv", "g.hea"),
)
# A child starts with its parent's peak, so the parent holds no samples.
_MAKE_DAY = """
import sys, numpy as np
from dicrotic.hw_sim import Subject
minute = Subject(seed=0).ecg_mv(np.arange(60 * {fs_hz}) / {fs_hz})
np.save(sys.argv[1], np.tile(np.round(200 * minute).astype(np.int16), {minutes}))
"""


def peak_bytes(folder: Path, source: str, target: str) -> int:
    flags = ["--fs", str(FS_HZ), "--signal", "ecg"] if source.endswith(".npy") else []
    # A column of beat marks would be read back as a second channel.
    flags += ["--no-beats"] * target.endswith(".csv")
    command = [sys.executable, "-m", "dicrotic", "convert", source, "-o", target, *flags]
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"convert failed on {source}")
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def main(hours: float) -> None:
    minutes = round(60 * hours)
    samples = minutes * 60 * FS_HZ
    with tempfile.TemporaryDirectory() as name:
        folder, code = Path(name), _MAKE_DAY.format(fs_hz=FS_HZ, minutes=minutes)
        subprocess.run([sys.executable, "-c", code, folder / "day.npy"], check=True)
        print(f"{hours:g} h at {FS_HZ} Hz, {samples:,} samples")
        for source, target in CONVERSIONS:
            peak = peak_bytes(folder, source, target)
            way = f"{Path(source).suffix} to {Path(target).suffix}"
            print(f"{way}  {peak / 1e6:5.0f} MB  {peak / samples:4.1f} bytes a sample", flush=True)


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 24)
