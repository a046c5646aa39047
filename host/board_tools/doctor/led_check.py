"""Tell a clone whose LEDs are swapped by eye, since it gives the usual part ID."""

from collections.abc import Callable

from ...firmware import protocol
from ...toolchain.bundle import PACKAGE
from ..flashing.repl import open_repl
from .findings import Finding

_RED_ONLY = f"""
from {PACKAGE}.config import CONFIG
from {PACKAGE}.drivers.max3010x import Max3010x
from {PACKAGE}.hardware import Bus
sensor = Max3010x(Bus(CONFIG["i2c"]).i2c, dict(CONFIG["sensor"], ir_current=0, red_current=100))
"""


def check_glow(port: str, glows_red: Callable[[], bool]) -> Finding:
    """Light only the LED that a MicroPython board takes for red, and ask what the user sees."""
    with open_repl(port, reboot=False) as repl:
        try:
            repl.run(_RED_ONLY)
            state, swapped = repl.ask("(sensor.start(), CONFIG['sensor']['swap_leds'])")
            seen = state == protocol.SENSOR_OK and glows_red()
            repl.run("sensor.shut_down()")
        finally:
            repl.restart()
    if state != protocol.SENSOR_OK:
        return Finding("glow", "problem", "The sensor did not start; check its wires.")
    if seen:
        return Finding("glow", "ok", "Red and IR are the right way round.")
    value = "false" if swapped else "true"
    text = f"Red and IR are swapped; set ppg.swap_leds = {value} in the profile and flash again."
    return Finding("glow", "problem", text)
