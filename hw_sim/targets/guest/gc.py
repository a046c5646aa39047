"""Stands in for `gc`, because this interpreter's collector is unsafe inside a function."""


def collect() -> None:
    """Do nothing: the heap here holds all the garbage of a start-up."""
