"""A user's folder of kernels and chains, added to ours for as long as it is open."""

from .folder import Project, current_project, open_project, review_mirrors
from .template import new_project

__all__ = ["Project", "current_project", "new_project", "open_project", "review_mirrors"]
