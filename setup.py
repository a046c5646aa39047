"""Map the top-level folders into one import package and build the Cython kernels."""

import multiprocessing
import os
import shutil
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

FOLDERS = {
    "dicrotic": "host",
    "dicrotic.boards": "boards",
    "dicrotic.firmware": "firmware",
    "dicrotic.fixedpoint": "fixedpoint",
    "dicrotic.hw_sim": "hw_sim",
}
DATA_SUFFIXES = ("c", "css", "csv", "h", "html", "ino", "js", "json", "pyi", "toml", "typed")
STAGING = Path("build", "cython")
# Cython's support for memory views is compiled once, here, and not into each module that uses it.
SHARED = "dicrotic.fixedpoint._cyutility"


def packages() -> list[str]:
    """List each mapped package and the packages below it."""
    below = [f"{name}.{sub}" for name, folder in FOLDERS.items() for sub in find_packages(folder)]
    return [*FOLDERS, *below]


def extensions() -> list[Extension]:
    """Cythonize copies of the sources, laid out by import name so that `cimport` resolves."""
    flags = [] if sys.platform == "win32" else ["-O3", "-g0", "-Wno-attributes"]
    small_flags = [] if sys.platform == "win32" else ["-O1", "-g0"]
    found = []
    for name, folder in FOLDERS.items():
        for source in sorted(Path(folder).rglob("*.p[xy][dx]")):
            parts = (*name.split("."), *source.relative_to(folder).parts)
            copy = STAGING.joinpath(*parts)
            copy.parent.mkdir(parents=True, exist_ok=True)
            for depth in range(1, len(parts)):
                STAGING.joinpath(*parts[:depth], "__init__.py").touch()
            shutil.copy2(source, copy)
            if source.suffix == ".pyx":
                module = ".".join((*parts[:-1], source.stem))
                found.append(Extension(module, [copy.as_posix()], extra_compile_args=flags))
    shared_source = STAGING.joinpath(*SHARED.split(".")).with_suffix(".c")
    found.append(Extension(SHARED, [shared_source.as_posix()], extra_compile_args=small_flags))
    directives = {
        "language_level": 3,
        "boundscheck": False,
        "wraparound": False,
        "cdivision": True,
        "auto_pickle": False,
    }
    # A worker that is not forked would run this file again.
    workers = os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0
    return cythonize(
        found,
        include_path=[str(STAGING)],
        compiler_directives=directives,
        shared_utility_qualified_name=SHARED,
        nthreads=workers,
    )


setup(
    package_dir=FOLDERS,
    packages=packages(),
    package_data={"": [f"**/*.{suffix}" for suffix in DATA_SUFFIXES]},
    include_package_data=False,
    ext_modules=extensions(),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
