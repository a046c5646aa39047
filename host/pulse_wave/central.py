"""Estimate the aortic pulse from a peripheral one. No model here is clinically validated."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from .averaging import Pulse
from .signal_checks import check_choice

Site = Literal["radial", "brachial"]

# Peripheral over aortic pressure at 0, 1, ... 9 Hz. Karamanoglu, O'Rourke, Avolio and Kelly,
# Eur Heart J 14:160 (1993), figure 2, as read off by P. H. Charlton.
_GAINS = {
    "radial": (1.000, 1.107, 1.471, 2.029, 3.100, 2.371, 1.814, 1.964, 1.686, 1.471),
    "brachial": (1.000, 1.075, 1.188, 1.788, 2.500, 2.275, 2.181, 2.650, 2.350, 1.994),
}
_PHASES_RAD = {
    "radial": (0.000, -0.354, -0.663, -1.215, -2.431, -3.624, -4.376, -5.039, -6.033, -6.586),
    "brachial": (0.000, -0.092, -0.277, -0.591, -1.385, -1.754, -2.271, -2.566, -3.009, -3.563),
}


class CentralModel(Protocol):
    """A linear, time-invariant map from the peripheral pulse to the central one."""

    @property
    def name(self) -> str:
        """Where the model comes from."""

    def response(self, frequencies_hz: Floats) -> NDArray[np.complex128]:
        """Give central over peripheral pressure at each frequency."""


@dataclass(frozen=True)
class _PublishedModel:
    site: Site

    @property
    def name(self) -> str:
        return f"{self.site}-to-aortic function of Karamanoglu et al. 1993"

    def response(self, frequencies_hz: Floats) -> NDArray[np.complex128]:
        """Interpolate gain and phase. Nothing is published above 9 Hz, so nothing passes there."""
        known_hz = np.arange(len(_GAINS[self.site]))
        gain = np.interp(frequencies_hz, known_hz, _GAINS[self.site], right=np.inf)
        return np.exp(-1j * np.interp(frequencies_hz, known_hz, _PHASES_RAD[self.site])) / gain


@dataclass(frozen=True)
class FittedModel:
    """A FIR filter at `fs_hz`. Its first tap has a negative lag, because the aorta leads."""

    fs_hz: float
    first_lag: int
    taps: tuple[float, ...]
    ridge: float
    """The regularisation, as a share of the peripheral pulses' variance."""
    subjects: int
    held_out_rmse_mmhg: float
    """Over the whole pulse, each subject predicted by a model that never saw them."""
    held_out_systolic_bias_mmhg: float
    held_out_systolic_sd_mmhg: float

    @property
    def name(self) -> str:
        """Where the model comes from."""
        return f"model fitted to {self.subjects} subjects"

    def response(self, frequencies_hz: Floats) -> NDArray[np.complex128]:
        """Give central over peripheral pressure at each frequency."""
        lags_s = (self.first_lag + np.arange(len(self.taps))) / self.fs_hz
        response = np.exp(-2j * np.pi * np.outer(frequencies_hz, lags_s)) @ self.taps
        return np.where(frequencies_hz < self.fs_hz / 2, response, 0)


def published_model(site: Site = "radial") -> CentralModel:
    """Give the generalised transfer function of Karamanoglu et al. (1993) for an artery."""
    check_choice("site", site, Site)
    return _PublishedModel(site)


def central_pulse(peripheral: Pulse, model: CentralModel | None = None) -> Pulse:
    """Apply a model, by default the published radial one. The mean pressure is kept.

    The result is on the peripheral pulse's time axis, so its upstroke may begin near the end.
    """
    spectrum = np.fft.rfft(peripheral.samples)
    harmonics_hz = np.arange(1, len(spectrum), dtype=np.float64) / peripheral.period_s
    spectrum[1:] *= (model or published_model()).response(harmonics_hz)
    return Pulse(np.fft.irfft(spectrum, len(peripheral.samples)), peripheral.fs_hz, peripheral.unit)
