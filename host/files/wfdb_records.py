"""WFDB records, through the wfdb package."""

from pathlib import Path

import numpy as np
import wfdb

from ..errors import InputError
from ..recording import Channel, Recording
from .names import signal_of
from .source import check_file, parsing


def read_wfdb(header: Path) -> Recording:
    """Read a record by its header."""
    check_file(header)
    with parsing(header.name, "WFDB"):
        record = wfdb.rdrecord(str(header.resolve().with_suffix("")), smooth_frames=False)
    if not record.n_sig:
        raise InputError(f"{header.name} lists no signals; name another record.")
    channels = tuple(
        Channel(name, np.asarray(samples), float(record.fs * per_frame), unit, signal_of(name))
        for name, samples, per_frame, unit in zip(
            record.sig_name, record.e_p_signal, record.samps_per_frame, record.units, strict=True
        )
    )
    return Recording(header.stem, channels)
