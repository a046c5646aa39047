"""How a part declines."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import InputError


class Unavailable(Exception):
    """The input cannot give this part. The message becomes its reason in the result."""


@contextmanager
def declining() -> Iterator[None]:
    """Decline on bad input: a channel that cannot be used must not cost the others' results."""
    try:
        yield
    except InputError as error:
        raise Unavailable(str(error)) from error
