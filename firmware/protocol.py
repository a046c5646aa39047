"""The numbers of the wire format, version 2. docs/protocol.md describes the layout."""

VERSION = 2
SYNC = b"\xd1\xc7"
HEADER_BYTES = 8
CRC_BYTES = 3
DIGEST_BYTES = 4
MAX_PAYLOAD_BYTES = 4096

# Frame types. A board never sends HOST_TIME; the host adds it to captures.
HELLO = 1
STATUS = 2
BLOCK = 3
TRACE = 4
DIGESTS = 5
HOST_TIME = 8

# A channel's number is its place here.
CHANNELS = ("ecg", "ppg", "timing")

# Flags of a block.
RESTARTED = 1
AFTER_GAP = 2
UNTIMED = 4

INDEX_MASK = (1 << 29) - 1
CLOCK_MASK = 0x3FFFFFFF

# What a status frame says of the PPG sensor.
SENSOR_OK = 0
NO_ANSWER = 1
BUS_STUCK = 2
UNKNOWN_PART = 3
RATE_UNSUPPORTED = 4
SETTINGS_REFUSED = 5
NO_SENSOR = 6
NO_TEMPERATURE = -32768

# Commands are letters and signs, so Ctrl-C always reaches MicroPython.
START = ord("S")
STOP = ord("X")
START_INJECTION = ord("J")
TRACE_ON = ord("T")
FIRST_NIBBLE = ord("a")
END_OF_VALUE = ord(",")
# These end a value that is a step from the one before.
END_OF_RISE = ord("+")
END_OF_FALL = ord("-")
RUN_FIRST_CHANNEL = ord("A")
RUN_FIRST_CHANNEL_QUIETLY = ord("D")
# The most values in a quiet run. A board with no PPG may take only one block.
QUIET_VALUES = 64
