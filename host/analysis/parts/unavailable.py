"""How a part declines."""


class Unavailable(Exception):
    """The input cannot give this part. The message becomes its reason in the result."""
