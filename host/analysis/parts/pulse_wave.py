"""The mean pulse and what follows from it."""

from ...pulse_wave import PulseWave, analyze_pulse_wave
from ...recording import Signal
from ..result import Analysis
from ..source import Source
from .unavailable import declining


@declining()
def mean_pulse(analysis: Analysis, source: Source) -> PulseWave:
    """Use the main channel if it is a pulse, else the pressure, else the PPG."""
    chosen_ppg = analysis.channel is not None and analysis.channel.signal == "ppg"
    signal: Signal = "pressure" if not chosen_ppg and source.usable("pressure") else "ppg"
    (waveform,) = source.waveforms("Needs a PPG or a pressure channel with a pulse.", signal)
    options = source.options
    return analyze_pulse_wave(
        waveform.stretch(),
        cuff=options.cuff,
        model=options.central_model,
        denoiser=options.denoiser,
        by=options.segment_by,
        averaging=options.averaging,
    )
