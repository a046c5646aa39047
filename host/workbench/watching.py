"""Run a chain with every step checked, and the range of every variable noted."""

from collections.abc import Iterator, Mapping

from ..arrays import Words
from ..engines import cached_per_project
from ..firmware.chains.stage import Stage, source_names
from ..toolchain.generated import GeneratedKernel, Watched
from ..toolchain.kernel_file import KernelFile
from ..toolchain.project import current_project
from ..toolchain.sources import kernel_path


@cached_per_project
def generated_kernel(name: str) -> GeneratedKernel:
    """Give the translation of a kernel of ours, or of the open project."""
    project = current_project()
    own = project and project.kernel(name)
    return own.generated if own else GeneratedKernel(KernelFile(kernel_path(name)))


def watch_chain(stages: list[Stage], lanes: Mapping[str, Words]) -> Iterator[tuple[Stage, Watched]]:
    """Yield each stage with its run. After a fault, later stages see only what came before it."""
    signals = dict(lanes)
    for stage, source in zip(stages, source_names(stages, tuple(lanes)), strict=True):
        kernel = generated_kernel(stage.kernel)
        state = kernel.file.state(stage.params)
        run = kernel.watch(
            state, signals[source], signals.get(stage.side), decimation=stage.decimation
        )
        signals[stage.name] = run.output
        yield stage, run
