"""The mean pulse and what follows from it."""

from ...pulse_wave import PulseWave, analyze_pulse_wave
from ...recording import Signal
from ..result import Analysis
from ..source import Source
from .unavailable import declining


@declining()
def mean_pulse(analysis: Analysis, source: Source) -> PulseWave:
    """Use the pressure, unless there is none or the user chose a PPG."""
    options, main = source.options, analysis.channel
    chosen_ppg = (options.channel or options.signal) and main and main.signal == "ppg"
    signal: Signal = "pressure" if not chosen_ppg and source.usable("pressure") else "ppg"
    (waveform,) = source.waveforms("Needs a PPG or a pressure channel with a pulse.", signal)
    return analyze_pulse_wave(
        waveform.stretch(),
        cuff=options.cuff,
        model=options.central_model,
        denoiser=options.denoiser,
        by=options.segment_by,
        averaging=options.averaging,
    )
