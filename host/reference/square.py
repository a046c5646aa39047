"""Float twin of the square."""

from ..arrays import Floats


def square(samples: Floats, shift: int) -> Floats:
    """Square and divide by 2**shift. It never saturates, so that saturation shows as error."""
    return samples**2 * 2.0**-shift
