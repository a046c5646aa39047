"""The numeric arrays in MATLAB and NumPy files, by name. Nothing is ever unpickled."""

import math
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .limits import check_packing, check_samples
from .mat5 import check_mat5
from .source import parsing

Arrays = dict[str, Floats]
"""Fields of structures are named like 'signal/pleth/y'."""


def load_mat5(path: Path, name: str) -> Arrays:
    """Read a MATLAB file of version 5 to 7."""
    from scipy.io import loadmat, whosmat

    with parsing(name, "MAT"), warnings.catch_warnings(), path.open("rb") as stream:
        warnings.simplefilter("ignore")
        check_mat5(path, name)
        check_samples(name, sum(math.prod(shape) for _, shape, _ in whosmat(stream)))
        stream.seek(0)
        return _converted(name, dict(_leaves("", loadmat(stream, simplify_cells=True))))


def load_mat73(path: Path, name: str) -> Arrays:
    """Read a MATLAB file of version 7.3, which is HDF5."""
    import h5py

    found = {}

    def visit(key: str, item: Any) -> None:
        # External and virtual data sets would read other files.
        if not isinstance(item, h5py.Dataset) or item.external or item.is_virtual:
            return
        is_text = item.attrs.get("MATLAB_class") in (b"char", "char")
        if item.size and not (is_text or item.attrs.get("MATLAB_empty") or key.startswith("#")):
            found[key] = item

    with parsing(name, "MAT"), path.open("rb") as stream, h5py.File(stream) as file:
        file.visititems(visit)
        check_packing(name, sum(item.nbytes for item in found.values()), path.stat().st_size)
        return _converted(name, found)


def load_npy(path: Path, name: str) -> Arrays:
    """Read one NumPy array, plain or with named fields."""
    with parsing(name, "NumPy data without objects"):
        return _converted(name, dict(_leaves("", np.load(path, mmap_mode="r"))))


def load_npz(path: Path, name: str) -> Arrays:
    """Read a NumPy archive."""
    with parsing(name, "NumPy data without objects"):
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
        if not all(member.filename.endswith(".npy") for member in members):
            raise InputError(f"{name} is a zip archive; unpack it, and name the recording in it.")
        check_packing(name, sum(member.file_size for member in members), path.stat().st_size)
        with np.load(path) as arrays:
            return _converted(name, dict(_leaves("", dict(arrays))))


def arrays_in(name: str, content: Any) -> Arrays:
    """Give the numbers and arrays in nested dictionaries."""
    return _converted(name, dict(_leaves("", content)))


def _leaves(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = {field: value[field] for field in value.dtype.names}
    if isinstance(value, dict):
        for field, item in value.items():
            yield from _leaves(f"{key}/{field}" if key else field, item)
    elif isinstance(value, np.ndarray | int | float):
        yield key, np.asarray(value)


def _converted(name: str, arrays: dict[str, Any]) -> Arrays:
    numeric = {key: array for key, array in arrays.items() if array.dtype.kind in "iuf"}
    check_samples(name, sum(array.size for array in numeric.values()))
    return {key: np.array(array, dtype=np.float64).squeeze() for key, array in numeric.items()}
