"""The shape of the pulse: mean pulse, calibration, indices, central pressure and posture."""

from ..type_checks import explain_wrong_types
from .analysis import CentralEstimate, PulseWave, analyze_pulse_wave
from .averaging import Pulse, mean_pulse
from .central import CentralModel, FittedModel, central_pulse, published_model
from .denoising import Denoised, denoise
from .fitting import PulsePair, fit_central_model
from .indices import (
    Amplification,
    Augmentation,
    Cuff,
    Upstroke,
    amplification,
    augmentation,
    calibrate,
    upstroke,
)
from .model_files import load_central_model, save_central_model
from .posture import BandMagnitudes, PairedTest, band_magnitudes, compare_postures
from .segmentation import Segmentation, segment

__all__ = [
    "Amplification",
    "Augmentation",
    "BandMagnitudes",
    "CentralEstimate",
    "CentralModel",
    "Cuff",
    "Denoised",
    "FittedModel",
    "PairedTest",
    "Pulse",
    "PulsePair",
    "PulseWave",
    "Segmentation",
    "Upstroke",
    "amplification",
    "analyze_pulse_wave",
    "augmentation",
    "band_magnitudes",
    "calibrate",
    "central_pulse",
    "compare_postures",
    "denoise",
    "fit_central_model",
    "load_central_model",
    "mean_pulse",
    "published_model",
    "save_central_model",
    "segment",
    "upstroke",
]

explain_wrong_types(__name__)
