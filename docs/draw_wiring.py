"""Draw the wiring pictures of the getting-started page from the board profiles."""

from dataclasses import dataclass
from pathlib import Path

from dicrotic import boards

PITCH, TOP, LEFT, RIGHT, MODULES = 20, 80, 70, 230, 450
POWER, GROUND, DATA, CLOCK, ANALOGUE = "#d1242f", "#24292f", "#0969da", "#bf8700", "#1a7f37"


@dataclass(frozen=True)
class Header:
    """A board's two rows of pins, from its USB socket down. A dash is a gap in the row."""

    title: str
    left: str
    right: str
    colour: str


PICO = Header(
    "Raspberry Pi Pico",
    "GP0 GP1 GND GP2 GP3 GP4 GP5 GND GP6 GP7 GP8 GP9 GND GP10 GP11 GP12 GP13 GND GP14 GP15",
    "VBUS VSYS GND 3V3_EN 3V3 VREF GP28 AGND GP27 GP26 RUN GP22 GND GP21 GP20 GP19 GP18 GND GP17 "
    "GP16",
    "#dafbe1",
)
# Only the power and analogue headers, which are the ones in use.
UNO = Header(
    "Arduino Uno",
    "",
    "IOREF RESET 3.3V 5V GND GND VIN - A0 A1 A2 A3 A4 A5",
    "#ddf4ff",
)
UNO_FIRST_ANALOGUE_PIN = 14

Wire = tuple[str, str, str]
"""A module's pin, the board's pin and the wire's colour."""


def modules(board: boards.Board) -> dict[str, list[Wire]]:
    """List each module's wires."""
    assert board.ppg and board.ecg
    if board.family == "avr":
        sda, scl = (f"A{pin - UNO_FIRST_ANALOGUE_PIN}" for pin in (board.ppg.sda, board.ppg.scl))
        vin, low, quiet, output = "5V", "3.3V", "GND", f"A{board.ecg.pin}"
    else:
        sda, scl, output = (f"GP{pin}" for pin in (board.ppg.sda, board.ppg.scl, board.ecg.pin))
        vin, low, quiet = "3V3", "3V3", "AGND"
    return {
        "MAX30100 or MAX30102": [
            ("VIN", vin, POWER),
            ("GND", "GND", GROUND),
            ("SDA", sda, DATA),
            ("SCL", scl, CLOCK),
        ],
        "AD8232 (optional)": [
            ("3.3V", low, POWER),
            ("GND", quiet, GROUND),
            ("OUTPUT", output, ANALOGUE),
        ],
    }


def text(x: int, y: int, words: str, anchor: str = "start", weight: str = "normal") -> str:
    return f'<text x="{x}" y="{y + 4}" text-anchor="{anchor}" font-weight="{weight}">{words}</text>'


def box(x: int, y: int, width: int, height: int, colour: str) -> str:
    size = f'width="{width}" height="{height}"'
    return f'<rect x="{x}" y="{y}" {size} rx="6" fill="{colour}" stroke="#57606a"/>'


def dot(x: int, y: int, colour: str = "#afb8c1") -> str:
    return f'<circle cx="{x}" cy="{y}" r="4" fill="{colour}"/>'


def wire(header: Header, pin: str, number: int, end_y: int, colour: str) -> list[str]:
    """Lead a wire to a module in a lane of its own, over the top if it starts on the left."""
    lane = RIGHT + 40 + 22 * number
    on_right = pin in header.right.split()
    x = RIGHT if on_right else LEFT
    y = TOP + PITCH * (header.right if on_right else header.left).split().index(pin)
    detour = "" if on_right else f"H{LEFT - 12 * number} V{50 - 12 * number} "
    path = f"M{x} {y} {detour}H{lane} V{end_y} H{MODULES}"
    # The white edge shows that crossing wires do not join.
    return [
        f'<path d="{path}" fill="none" stroke="white" stroke-width="6"/>',
        f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="2.5"/>',
        dot(x, y, colour),
        dot(MODULES, end_y, colour),
    ]


def picture(board: boards.Board) -> str:
    """Give the SVG for a profile on a Pico or an Uno."""
    header = UNO if board.family == "avr" else PICO
    bottom = TOP + PITCH * len(header.right.split())
    middle = (LEFT + RIGHT) // 2
    shapes = [box(LEFT, TOP - 24, RIGHT - LEFT, bottom - TOP + 24, header.colour)]
    if header.left:
        shapes.append(box(middle - 22, TOP - 34, 44, 24, "#eaeef2"))
        shapes.append(text(middle, TOP - 22, "USB", "middle"))
    shapes.append(text(middle, bottom + 16, header.title, "middle", "bold"))
    for x, row, inset, anchor in (
        (LEFT, header.left, 10, "start"),
        (RIGHT, header.right, -10, "end"),
    ):
        for place, pin in enumerate(row.split()):
            y = TOP + PITCH * place
            shapes += [] if pin == "-" else [dot(x, y), text(x + inset, y, pin, anchor)]
    y, wires = TOP, 0
    for title, pins in modules(board).items():
        shapes.append(box(MODULES, y - 24, 190, PITCH * len(pins) + 44, "#f6f8fa"))
        shapes.append(text(MODULES + 10, y - 6, title, weight="bold"))
        for name, pin, colour in pins:
            y += PITCH
            shapes += wire(header, pin, wires, y + 10, colour)
            shapes.append(text(MODULES + 10, y + 10, f"{name} to {pin}"))
            wires += 1
        y += 4 * PITCH
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="660" height="{bottom + 36}" '
        'font-family="sans-serif" font-size="12"><rect width="100%" height="100%" fill="white"/>'
    )
    return "\n".join([opening, *shapes, "</svg>\n"])


if __name__ == "__main__":
    for name in ("pico", "uno"):
        Path(__file__).with_name(f"wiring-{name}.svg").write_text(
            picture(boards.load(name)), "utf-8"
        )
