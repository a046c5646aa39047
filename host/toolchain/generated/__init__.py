"""The host's side of a kernel, made from its viper file: mirror, float twin and watched run."""

from .runs import Fault, GeneratedKernel, Watched

__all__ = ["Fault", "GeneratedKernel", "Watched"]
