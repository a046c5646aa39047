"""An endless signal, rendered a block at a time and read at any instant."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .source import Floats

_BLOCK_S = 4
_KEPT_BLOCKS = 3
_GRID_S = np.linspace(0, _BLOCK_S, 1000 * _BLOCK_S + 1)


class Waveform:
    """Interpolates a 1 kHz grid, so a value does not depend on what else was asked for.

    `render(times_s, block)` returns a row a channel; `block` is there to seed its noise.
    """

    def __init__(self, render: Callable[[Floats, int], Floats], channels: int) -> None:
        self.latest_s = 0.0
        self._render = render
        self._channels = channels
        self._block = lru_cache(maxsize=_KEPT_BLOCKS)(self._render_block)

    def __getstate__(self) -> dict[str, Any]:
        """Leave the cache behind, when a subject goes to another process."""
        return {name: value for name, value in vars(self).items() if name != "_block"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _block=lru_cache(maxsize=_KEPT_BLOCKS)(self._render_block))

    def at(self, times_s: ArrayLike) -> list[Floats]:
        """Each channel's values, in the shape of `times_s`."""
        times = np.asarray(times_s, dtype=np.float64)
        if not times.size:
            return [times.copy() for _ in range(self._channels)]
        earliest_s, latest_s = float(times.min()), float(times.max())
        if not 0 <= earliest_s <= latest_s < np.inf:
            raise ValueError("Times must be finite and not negative: the subject starts at 0 s.")
        self.latest_s = max(self.latest_s, latest_s)
        if earliest_s // _BLOCK_S == latest_s // _BLOCK_S:
            return self._within_block(times, int(earliest_s // _BLOCK_S))
        return self._across_blocks(times)

    def forget(self) -> None:
        """Drop what was rendered ahead, after a change of settings."""
        self._block.cache_clear()

    def _render_block(self, block: int) -> tuple[Floats, list[Floats]]:
        grid_s = _GRID_S + block * _BLOCK_S
        return grid_s, list(self._render(grid_s, block))

    def _within_block(self, times: Floats, block: int) -> list[Floats]:
        grid_s, rows = self._block(block)
        return [np.interp(times, grid_s, row) for row in rows]

    def _across_blocks(self, times: Floats) -> list[Floats]:
        flat = times.ravel()
        blocks = flat // _BLOCK_S
        order = np.argsort(blocks, kind="stable")
        values = np.empty((self._channels, flat.size))
        for group in np.split(order, np.flatnonzero(np.diff(blocks[order])) + 1):
            values[:, group] = self._within_block(flat[group], int(blocks[group[0]]))
        return [row.reshape(times.shape) for row in values]
