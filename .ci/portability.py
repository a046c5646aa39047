"""Run dicrotic on Windows under Wine, on 64-bit ARM under QEMU, and with its oldest libraries.

    make portability [PLATFORMS="windows arm floors"]

It needs micromamba, and the Debian packages in PACKAGES. Everything goes to build/portability.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
WORK = ROOT / "build" / "portability"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
PACKAGES = (
    "wine wine64 gcc-mingw-w64-x86-64-win32 qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross"
)
PYTHON = "3.11"
TEST_LIBRARIES = ("pytest", "hypothesis", "cmsisdsp")
# Wine 8 lacks this library, which extensions written in Rust call for random bytes.
RANDOM_BYTES_C = """
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) { return SystemFunction036(bytes, count); }
"""


def run(*command: str | Path, cwd: Path = ROOT, env: dict[str, str] | None = None) -> str:
    """Give a command's output, or stop with it."""
    # Wine cannot start a console program whose standard input is closed.
    done = subprocess.run(
        command, cwd=cwd, env=os.environ | (env or {}), input=b"", capture_output=True
    )
    output, errors = (stream.decode(errors="replace") for stream in (done.stdout, done.stderr))
    if done.returncode:
        raise SystemExit(f"{' '.join(map(str, command))}\n{output[-4000:]}{errors[-4000:]}")
    return output


def check(name: str, holds: bool) -> None:
    """Report a check, and stop if it failed."""
    print("ok  " if holds else "FAIL", name, flush=True)
    if not holds:
        raise SystemExit(1)


@dataclass
class Foreign:
    """A Python for another platform, with dicrotic cross-compiled for it."""

    conda_platform: str
    wheel_tags: list[str]
    compiler: str
    suffix: str
    compile_flags: list[str | Path] = field(default_factory=list)
    launcher: list[str | Path] = field(default_factory=list)
    variables: dict[str, str] = field(default_factory=dict)

    @property
    def home(self) -> Path:
        return WORK / self.conda_platform

    def install(self, site: Path, *more: str) -> None:
        """Fetch Python and the libraries, once, and build today's sources into `site`."""
        for tool in ("micromamba", self.compiler, str(self.launcher[0])):
            if not shutil.which(tool):
                raise SystemExit(f"{tool} is missing; install micromamba and {PACKAGES}.")
        if not (self.home / "fetched").exists():
            where = ["--prefix", str(self.home), "--platform", self.conda_platform]
            run("micromamba", "create", "-y", *where, "-c", "conda-forge", f"python={PYTHON}")
            tags = [f"--platform={tag}" for tag in self.wheel_tags]
            options = [f"--python-version={PYTHON}", "--only-binary=:all:", "--no-compile", *tags]
            pip = [sys.executable, "-m", "pip", "install", "--upgrade", "--target", str(site)]
            run(*pip, *options, *PROJECT["dependencies"], *more)
            (self.home / "fetched").touch()
        shutil.rmtree(site / "dicrotic", ignore_errors=True)
        native = native_install()
        shutil.copytree(native, site, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.so"))
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            modules = [path.relative_to(native) for path in native.rglob("*.so")]
            list(pool.map(lambda module: self._compile(module, site), modules))

    def _compile(self, module: Path, site: Path) -> None:
        stem = module.with_name(module.name.partition(".")[0])
        source = (WORK / "source" / "build" / "cython" / stem).with_suffix(".c")
        output = (site / stem).with_suffix(self.suffix)
        run(self.compiler, "-shared", "-O1", "-fwrapv", source, *self.compile_flags, "-o", output)

    def python(self, *arguments: str | Path, cwd: Path = WORK) -> str:
        return run(*self.launcher, *arguments, cwd=cwd, env=self.variables)

    def dicrotic(self, *arguments: str | Path) -> dict:
        return json.loads(self.python("-m", "dicrotic", *arguments, "--json"))


def fresh_source() -> Path:
    """Copy the checkout, so that builds leave it as it is."""
    source = WORK / "source"
    skip = shutil.ignore_patterns(".*", "build", "*.egg-info", "*.so", "__pycache__")
    shutil.copytree(ROOT, source, ignore=skip, dirs_exist_ok=True)
    return source


@cache
def native_install() -> Path:
    """Install for this computer, which gives the files to copy and the C to cross-compile."""
    native = WORK / "native"
    shutil.rmtree(native, ignore_errors=True)
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-compile"]
    run(*pip, "--target", native, fresh_source())
    return native


def windows() -> None:
    """Verify, record over TCP, analyse, run a batch and test the kernels."""
    wine = Foreign("win-64", ["win_amd64"], "x86_64-w64-mingw32-gcc", ".pyd")
    home = wine.home
    wine.compile_flags = ["-DMS_WIN64", f"-I{home}/include", home / "python311.dll"]
    wine.compile_flags.append("-static-libgcc")
    wine.launcher = ["wine", home / "python.exe"]
    wine.variables = {
        "WINEPREFIX": str(WORK / "wine"),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "mscoree,mshtml=;ucrtbase=n,b",
        "WINEPATH": str(home / "Library" / "bin"),
    }
    # pip reads markers for this computer, and so would leave out what only Windows needs.
    wine.install(home / "Lib" / "site-packages", "colorama", "tzdata", *TEST_LIBRARIES)
    (home / "random.c").write_text(RANDOM_BYTES_C)
    run(wine.compiler, "-shared", "random.c", "-o", "bcryptprimitives.dll", cwd=home)
    run("wine", "winecfg", "-v", "win10", env=wine.variables)
    check("Windows: verify", wine.dicrotic("verify")["bit_exact"])

    shutil.rmtree(WORK / "captures", ignore_errors=True)
    (WORK / "captures").mkdir()
    simulate = [sys.executable, "-m", "dicrotic", "simulate", "--tcp", "0", "--json"]
    with subprocess.Popen(simulate, stdout=subprocess.PIPE, text=True) as board:
        try:
            assert board.stdout
            port = next(m[0] for line in board.stdout if (m := re.search(r'socket://[^"]+', line)))
            recorded = wine.dicrotic("record", port, "--seconds", "30", "-o", "captures/é.dcap")
        finally:
            board.terminate()
    check("Windows: record over TCP", recorded["complete"])
    printed = wine.python("-m", "dicrotic", "analyze", "captures/é.dcap")
    check("Windows: analyze into a pipe", "RMSSD" in printed)
    shutil.copy(WORK / "captures" / "é.dcap", WORK / "captures" / "second.dcap")
    wine.dicrotic("batch", "captures", "-o", "captures/table.csv")
    rows = (WORK / "captures" / "table.csv").read_text("utf-8").splitlines()
    check("Windows: batch", len(rows) == 3)
    tested = wine.python("-m", "pytest", "-q", "tests/firmware/kernels", cwd=WORK / "source")
    check(f"Windows: the kernels' tests, {tested.splitlines()[-1]}", "passed" in tested)


def arm() -> None:
    """Verify."""
    tags = [f"manylinux{version}_aarch64" for version in ("2014", "_2_27", "_2_28")]
    qemu = Foreign("linux-aarch64", tags, "aarch64-linux-gnu-gcc", ".so")
    qemu.compile_flags = ["-fPIC", f"-I{qemu.home}/include/python{PYTHON}"]
    qemu.launcher = ["qemu-aarch64", "-cpu", "cortex-a72", qemu.home / "bin" / f"python{PYTHON}"]
    qemu.variables = {"QEMU_LD_PREFIX": "/usr/aarch64-linux-gnu"}
    qemu.install(qemu.home / "lib" / f"python{PYTHON}" / "site-packages")
    check("ARM: verify", qemu.dicrotic("verify")["bit_exact"])


def floors() -> None:
    """Run the tests with every library at the lowest version that pyproject.toml allows."""
    home, source = WORK / "floors", fresh_source()
    extras = (line for lines in PROJECT["optional-dependencies"].values() for line in lines)
    declared = (*PROJECT["dependencies"], *extras)
    lowest = (re.match(r"([\w-]+)\S*?>=([\w.]+)", line) for line in declared)
    pins = WORK / "floors.txt"
    pins.write_text("".join(f"{m[1]}=={m[2]}\n" for m in lowest if m))
    run(sys.executable, "-m", "venv", home)
    run(home / "bin" / "pip", "install", "--constraint", pins, "--editable", ".[test]", cwd=source)
    data = {"DICROTIC_DATA": os.environ.get("DICROTIC_DATA", str(ROOT.parent / "shared" / "data"))}
    tested = run(home / "bin" / "python", "-m", "pytest", "-q", "-n", "auto", cwd=source, env=data)
    check(f"Oldest libraries: {tested.splitlines()[-1]}", "passed" in tested)


PLATFORMS: dict[str, Callable[[], None]] = {"windows": windows, "arm": arm, "floors": floors}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PLATFORMS):
        raise SystemExit(f"{min(unknown)} is none of {', '.join(PLATFORMS)}.")
    WORK.mkdir(parents=True, exist_ok=True)
    for platform in sys.argv[1:] or PLATFORMS:
        PLATFORMS[platform]()
