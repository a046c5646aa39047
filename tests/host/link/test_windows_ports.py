"""pyserial behaves differently on Windows. Its messages here are those of serialwin32.py."""

from types import SimpleNamespace
from unittest.mock import Mock

import pytest
import serial

from dicrotic.link import ports


@pytest.mark.parametrize(
    ("met", "advice"),
    [
        ("PermissionError(13, 'Access is denied.', None, 5)", "COM3 is busy"),
        ("FileNotFoundError(2, 'Das System kann die Datei nicht finden.', None, 2)", "no port"),
    ],
)
def test_an_error_without_errno_gets_the_right_advice(met, advice):
    error = serial.SerialException(f"could not open port 'COM3': {met}")
    assert advice in ports.explain_open_error("COM3", error)


def test_an_esp32_is_not_reset_by_opening_or_closing(monkeypatch):
    """Its reset circuit acts while RTS is set and DTR is not."""
    lines = []

    class Port(Mock):
        def __setattr__(self, name, value):
            super().__setattr__(name, value)
            if name in ("dtr", "rts"):
                lines.append((name, value))

    bridge = SimpleNamespace(device="COM3", vid=0x10C4)
    monkeypatch.setattr(ports, "os", SimpleNamespace(name="nt"))
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [bridge])
    monkeypatch.setattr("serial.serial_for_url", lambda *_, **__: Port())
    ports.SerialPort("com3").close()
    assert lines[2:] == [("dtr", True), ("rts", True), ("rts", False)]
