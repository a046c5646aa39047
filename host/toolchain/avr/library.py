"""The kernels of a board's chains as a plain C99 library, which the firmware uses too."""

import re
from pathlib import Path

from ...errors import InputError
from ...firmware import events
from ...firmware.chains import LANES
from .stages import Chains, PlannedStage
from .toolchain import c_layer, read_sources
from .translator import read_kernel, translate
from .translator.text import c_comment, indented

_MOST_STAGES = 16
_INPUT_RANGES = {
    "ecg": "The sample is 0 to 65535: the ADC's bits, left-justified.",
    "ppg": "The samples are 0 to 262143: the sensor's bits, left-justified.",
    "timing": "The words are those of firmware/chains/timing_default.py.",
}


def library_sources(firmware: Path, chains: Chains, rates_hz: dict[str, int]) -> dict[str, str]:
    """Give the library's files by name. Its public header is dicrotic.h."""
    files = read_sources(c_layer(firmware) / "library")
    for channel, stages in chains.items():
        _check_chain(channel, stages)
        for stage in stages:
            name = _stage_name(channel, stage)
            kernel = read_kernel(firmware / "kernels" / f"{stage.kernel}.py")
            translation = translate(kernel, tuple(stage.state), name)
            files |= {f"{name}.h": translation.header, f"{name}.c": translation.source}
    files["dicrotic.h"] = "\n".join(_header(chains, rates_hz)) + "\n"
    bodies = [line for item in chains.items() for line in (*_reset(*item), *_step(*item))]
    files["dicrotic.c"] = (
        "\n".join(['#include "dicrotic.h"\n\n#include <string.h>', *bodies]) + "\n"
    )
    return files


def _check_chain(channel: str, stages: list[PlannedStage]) -> None:
    if len(stages) > _MOST_STAGES:
        raise InputError(
            f"The {channel} chain has {len(stages)} stages and the C build takes {_MOST_STAGES}; "
            "drop a feature."
        )
    for stage in stages:
        if not re.fullmatch("[a-z][a-z0-9_]*", stage.name):
            raise InputError(f"C cannot name a stage {stage.name!r}; use a-z, 0-9 and _.")


def _stage_name(channel: str, stage: PlannedStage) -> str:
    return f"dicrotic_{channel}_{stage.name}"


def _index_name(channel: str, stage: str) -> str:
    return f"DICROTIC_{channel}_{stage}".upper()


def _step_signature(channel: str) -> str:
    lanes = "".join(f"int32_t {lane}, " for lane in LANES[channel])
    return f"uint16_t dicrotic_{channel}_step(dicrotic_{channel} *chain, {lanes}int32_t *outputs)"


def _header(chains: Chains, rates_hz: dict[str, int]) -> list[str]:
    lines = [
        *c_comment("The kernels of one board profile, in C99. Made by dicrotic build."),
        "#ifndef DICROTIC_H\n#define DICROTIC_H\n",
        '#ifdef __cplusplus\nextern "C" {\n#endif\n',
        *(f'#include "{_stage_name(name, each)}.h"' for name in chains for each in chains[name]),
        "",
        *c_comment("A beat word is 0, or says how many 64ths of a sample ago a beat fell."),
        f"#define DICROTIC_BEAT_AGE(word) ((word) & 0x{events.AGE_MASK:X}L)",
        f"#define DICROTIC_BEAT_IS_DOUBTFUL(word) (((word) & 0x{events.DOUBTFUL:X}L) != 0)",
    ]
    for channel, stages in chains.items():
        if channel in rates_hz:
            lines.append(f"\n#define DICROTIC_{channel.upper()}_FS_HZ {rates_hz[channel]}")
        names = [_index_name(channel, name) for name in (*(s.name for s in stages), "stage_count")]
        lines += [
            "\nenum {",
            *indented([f"{name}," for name in names]),
            "};\n\ntypedef struct {",
            *indented([f"{_stage_name(channel, s)}_state {s.name}_state;" for s in stages]),
            f"}} dicrotic_{channel};\n",
            *c_comment("Call this first, and again after any lost sample."),
            f"void dicrotic_{channel}_reset(dicrotic_{channel} *chain);\n",
            *c_comment(
                f"Take one sample. {_INPUT_RANGES[channel]}\n"
                "`outputs` has a place for each stage. The result has a bit for each stage that\n"
                "gave an output this time, and the other places are 0."
            ),
            f"{_step_signature(channel)};",
        ]
    return [*lines, "\n#ifdef __cplusplus\n}\n#endif\n\n#endif"]


def _reset(channel: str, stages: list[PlannedStage]) -> list[str]:
    calls = [f"{_stage_name(channel, each)}_reset(&chain->{each.name}_state);" for each in stages]
    return [
        f"\nvoid dicrotic_{channel}_reset(dicrotic_{channel} *chain)\n{{",
        *indented(calls),
        "}",
    ]


def _step(channel: str, stages: list[PlannedStage]) -> list[str]:
    def place(name: str) -> str:
        return name if name in LANES[channel] else f"outputs[{_index_name(channel, name)}]"

    read = {name for stage in stages for name in (stage.source, stage.side)}
    body = [
        "uint16_t given = 0;",
        *(f"(void){lane};" for lane in LANES[channel] if lane not in read),
        f"memset(outputs, 0, {_index_name(channel, 'stage_count')} * sizeof *outputs);",
    ]
    for stage in stages:
        own, side = place(stage.name), f", &{place(stage.side)}" if stage.side else ""
        run = [
            f"{own} = {place(stage.source)};",
            f"if ({_stage_name(channel, stage)}(&chain->{stage.name}_state, &{own}{side})) {{",
            *indented([f"given |= 1u << {_index_name(channel, stage.name)};"]),
            "} else {",
            *indented([f"{own} = 0;"]),
            "}",
        ]
        if stage.source not in LANES[channel]:
            ready = f"given & 1u << {_index_name(channel, stage.source)}"
            run = [f"if ({ready}) {{", *indented(run), "}"]
        body += run
    return [f"\n{_step_signature(channel)}\n{{", *indented([*body, "return given;"]), "}"]
