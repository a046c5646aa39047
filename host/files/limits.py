"""How much a reader takes on. A day of three channels at 1000 Hz fits."""

from ..errors import InputError

MAX_SAMPLES = 300_000_000
MAX_CHANNELS = 512
MAX_BYTES = 4 << 30
MAX_TABLE_BYTES = 64 << 20
MAX_RATE_HZ = 100_000
# Recordings pack 3 to 30 times. Only a small file may pack much better.
MAX_PACKING = 200
_ANY_PACKING_BYTES = 32 << 20
# Gaps take memory and no room in the file, so a clock that jumps must not ask for much.
_ANY_GAP_SAMPLES = 8_000_000
_GAP_SAMPLES_EACH = 4
MAX_HOLES_S = 30 * 86_400
MAX_WORKBOOK_CELLS = 20_000_000
MAX_JSON_PARTS = 4_000_000


def check_samples(name: str, count: float, channels: int = 1) -> None:
    """Refuse `count` samples, over all channels, before memory is set aside for them."""
    if channels > MAX_CHANNELS:
        raise InputError(
            f"{name} has {channels:,} channels and the limit is {MAX_CHANNELS}; "
            "export fewer, with one column for each."
        )
    if not count <= MAX_SAMPLES:
        raise InputError(
            f"{name} spans {count:,.0f} samples and the limit is {MAX_SAMPLES:,}; "
            "split it or export fewer channels."
        )


def check_bytes(name: str, size: int, limit: int = MAX_BYTES) -> None:
    """Refuse a file by its size, packed or unpacked."""
    if size > limit:
        raise InputError(f"{name} is larger than the limit of {limit >> 20:,} MiB; split it.")


def check_packing(name: str, size: int, packed_size: int) -> None:
    """Refuse a decompression bomb."""
    check_bytes(f"{name}, unpacked,", size)
    if size > max(_ANY_PACKING_BYTES, MAX_PACKING * packed_size):
        raise InputError(
            f"{name} unpacks to over {MAX_PACKING} times its size, which is the limit; "
            "if it is a recording, save it without compression."
        )


def gap_allowance(present: float) -> float:
    """Give how many missing samples may be held beside those that are present."""
    return max(_ANY_GAP_SAMPLES, _GAP_SAMPLES_EACH * present)


def check_rate(source: str, fs_hz: float, remedy: str = "") -> None:
    """Refuse what cannot be a sample rate. Each detector has a narrower range of its own."""
    if not 0 < fs_hz <= MAX_RATE_HZ:
        raise InputError(
            f"{source} gives a sample rate of {fs_hz:g} Hz; "
            f"it must be above 0 and at most {MAX_RATE_HZ:,}{remedy}."
        )
