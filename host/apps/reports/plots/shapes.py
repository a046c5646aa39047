"""One cycle: the delineated mean beat, and the mean and the central pulse."""

import numpy as np

from ....delineation import MeanBeat
from ....pulse_wave import Augmentation, Pulse, PulseWave
from . import colours
from .frame import Figure, Key, Plot, new_figure, shade, write

_WAVE_COLOURS = {"P": colours.ACCENT, "QRS": colours.BAD, "T": colours.AMBER}


def mean_beat_plot(title: str, beat: MeanBeat, unit: str) -> Plot:
    """Plot a mean beat with each wave that was found tinted from its onset to its end."""
    times_ms = 1000 * beat.times_s
    figure = new_figure("Time from the beat's mark, ms", x_range=(times_ms[0], times_ms[-1]))
    figure.line(times_ms, beat.samples, color=colours.SIGNALS["ecg"], line_width=2.2)
    legend = []
    waves = (beat.waves.p, beat.waves.qrs, beat.waves.t)
    for (name, colour), wave in zip(_WAVE_COLOURS.items(), waves, strict=True):
        if wave.present[0]:
            onset_ms, peak_ms, end_ms = 1000 * np.array([wave.onset_s, wave.peak_s, wave.end_s])
            shade(figure, onset_ms, end_ms, colour)
            figure.scatter(
                peak_ms, np.interp(peak_ms, times_ms, beat.samples), color=colour, size=7
            )
            legend.append(Key(f"{name} {(end_ms - onset_ms)[0]:.0f} ms", colour, "■"))
    title = f"{title} ({beat.beat_count:,} averaged)"
    return Plot(f"{title}, {unit}" if unit else title, figure, legend)


def pulse_plot(wave: PulseWave) -> Plot:
    """Plot the mean pulse, and the central one if it could be estimated."""
    figure = new_figure("Time from the foot, ms")
    figure.y_range.range_padding = 0.2
    legend = [Key("mean pulse", colours.VIOLET, "━")]
    _draw_pulse(figure, wave.mean_pulse, wave.augmentation, colours.VIOLET)
    title = "Mean pulse"
    if wave.central:
        title = "Mean and central pulse"
        legend.append(Key("central estimate", colours.BAD, "━"))
        _draw_pulse(figure, wave.central.pulse, wave.central.augmentation, colours.BAD)
    unit = wave.mean_pulse.unit
    return Plot(f"{title}, {unit}" if unit else title, figure, legend)


def _draw_pulse(figure: Figure, pulse: Pulse, points: Augmentation | None, colour: str) -> None:
    times_ms = 1000 * np.arange(len(pulse.samples)) / pulse.fs_hz
    figure.line(times_ms, pulse.samples, color=colour, line_width=2.2)
    if points:
        x = 1000 * np.array([points.p1_s, points.p2_s])
        y = np.interp(x, times_ms, pulse.samples)
        figure.scatter(x, y, color=colour, size=7)
        write(figure, x, y, ["P1", "P2"], colour, y_offset=-6)
