"""What pip installs must work with no checkout in sight."""

import json
import os
import shutil
import subprocess
import sys
import zipfile

from support.data import ROOT

PACKAGED = ("boards", "firmware", "fixedpoint", "host", "hw_sim")
NOT_SOURCE = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "*.so", "__pycache__")


def test_a_wheel_built_from_the_sdist_verifies(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT, source, ignore=NOT_SOURCE)
    files = [path for folder in PACKAGED for path in (source / folder).rglob("*") if path.is_file()]
    command = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, source]
    built = subprocess.run(command, capture_output=True, text=True)
    assert built.returncode == 0, built.stdout[-3000:] + built.stderr[-3000:]
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    assert sorted(path.name.split("-")[0] for path in site.iterdir()) == ["dicrotic"] * 2
    for path in files:
        inside = str(path.relative_to(source)).removeprefix("host/")
        assert path.suffix in (".pyx", ".pxd") or (site / "dicrotic" / inside).is_file()

    code = (
        "import sys, dicrotic.apps.cli.main, dicrotic.firmware as f;"
        "assert f.__file__.startswith(sys.argv[1]), f.__file__;"
        "sys.exit(dicrotic.apps.cli.main.main(['verify', '--seconds', '5', '--json']))"
    )
    environment = {**os.environ, "PYTHONPATH": str(site)}
    printed = subprocess.check_output([sys.executable, "-c", code, site], cwd=site, env=environment)
    assert json.loads(printed)["bit_exact"]
