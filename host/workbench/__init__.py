"""Your own kernels: projects, a check in real MicroPython, and the proof against overflow."""

from ..toolchain.project import Project, new_project, open_project
from ..toolchain.proof import BoardProof, Proof, prove_board, prove_kernel
from ..type_checks import explain_wrong_types
from .kernel_check import KernelCheck, check_kernel
from .parameter_sweep import sweep_parameter
from .ranges import variable_ranges

__all__ = [
    "BoardProof",
    "KernelCheck",
    "Project",
    "Proof",
    "check_kernel",
    "new_project",
    "open_project",
    "prove_board",
    "prove_kernel",
    "sweep_parameter",
    "variable_ranges",
]

explain_wrong_types(__name__)
