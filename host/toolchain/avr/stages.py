"""Ask a firmware folder for its chains, so that a user's edit needs no second one for the AVR."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputError
from ...hw_sim.targets import interpreter
from ..setups import Setup

_PATIENCE_S = 10
_GUEST = """
import json
from firmware.chains import LANES, chain_for
from firmware.chains.stage import route, source_names
from firmware.loading import load
chains = {}
for channel, setup in json.loads(open("/guest/setups.json").read()).items():
    stages, lanes = chain_for(setup), LANES[channel]
    chains[channel] = []
    for stage, source, where in zip(stages, source_names(stages, lanes), route(stages, lanes)):
        state = getattr(load("kernels", stage.kernel), stage.kernel + "_state")(*stage.params)
        wiring = [stage.name, stage.kernel, source, stage.side, where.stride, stage.reports]
        chains[channel].append(wiring + [list(state), list(stage.params)])
print()
print(json.dumps(chains))
"""


@dataclass(frozen=True)
class PlannedStage:
    """A stage with its source filled in, and the state that it starts from."""

    name: str
    kernel: str
    source: str
    side: str
    stride: int
    reports: int
    state: list[int]
    params: list[int]


Chains = dict[str, list[PlannedStage]]


def plan_chains(firmware: Path, setups: dict[str, Setup]) -> Chains:
    """Run the folder's own `chain_for` and state functions in MicroPython."""
    sources = {**interpreter.package_sources(firmware), "setups.json": json.dumps(setups)}
    try:
        printed = interpreter.run(_GUEST, sources, patience_s=_PATIENCE_S)
    except interpreter.GuestError as error:
        places = re.findall(r'File "firmware/([^"]+)", line (\d+)', str(error))
        where = f"{firmware / places[-1][0]} line {places[-1][1]}" if places else firmware
        cause = str(error).splitlines()[-1].rstrip(".")
        raise InputError(f"{where}: {cause}; correct it and run again.") from error
    chains = json.loads(printed.splitlines()[-1])
    return {name: [PlannedStage(*stage) for stage in chains[name]] for name in setups}
