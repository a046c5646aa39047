"""Prove that a kernel cannot overflow, by abstract interpretation. See docs/overflow.md."""

from .chains import BoardProof, prove_board, prove_chain
from .kernels import Proof, prove_kernel

__all__ = ["BoardProof", "Proof", "prove_board", "prove_chain", "prove_kernel"]
