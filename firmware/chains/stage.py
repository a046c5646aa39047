"""A chain is a list of stages. It is plain data, shared by the board, the host and the C build."""


class Stage:
    """One kernel with its integer parameters and its place in a chain.

    `source` names the lane or earlier stage that it works on (the one before, by default), and
    `side` a second one that it only reads. It gives one output for every `decimation` inputs, on
    the last of them. Where `reports` is a kind of event, each non-zero output is sent as one.
    """

    def __init__(
        self,
        name: str,
        kernel: str,
        params: "tuple[int, ...]" = (),
        source: str = "",
        side: str = "",
        decimation: int = 1,
        reports: int = 0,
    ) -> None:
        self.name = name
        self.kernel = kernel
        self.params = params
        self.source = source
        self.side = side
        self.decimation = decimation
        self.reports = reports


class Route:
    """Where a stage's data lives: indices of block buffers, the lanes first, or -1 for none."""

    def __init__(self, buffer: int, copy_from: int, side: int, stride: int) -> None:
        self.buffer = buffer
        self.copy_from = copy_from
        self.side = side
        # Raw samples for each output of the stage.
        self.stride = stride


def source_names(stages: "list[Stage]", lanes: "tuple[str, ...]") -> "list[str]":
    """Name each stage's source, filling in the defaults."""
    before = [lanes[0]] + [stage.name for stage in stages]
    return [stage.source or before[i] for i, stage in enumerate(stages)]


def route(stages: "list[Stage]", lanes: "tuple[str, ...]") -> "list[Route]":
    """Give each stage a buffer: its source's, unless that is read again."""
    sources = source_names(stages, lanes)
    buffers = {name: i for i, name in enumerate(lanes)}
    strides = {name: 1 for name in lanes}  # noqa: C420
    routes = []
    for i, stage in enumerate(stages):
        needed = sources[i + 1 :] + [later.side for later in stages[i:]]
        buffer = buffers[sources[i]]
        copy_from = -1
        if sources[i] in needed:
            busy = [buffers[name] for name in needed if name in buffers]
            copy_from = buffer
            buffer = min(free for free in range(len(busy) + 1) if free not in busy)
        side = buffers[stage.side] if stage.side else -1
        buffers[stage.name] = buffer
        strides[stage.name] = strides[sources[i]] * stage.decimation
        routes.append(Route(buffer, copy_from, side, strides[stage.name]))
    return routes
