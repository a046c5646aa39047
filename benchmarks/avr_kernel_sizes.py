"""Flash and RAM of each stage on an AVR, compiled on its own: python benchmarks/avr_kernel_sizes.py

The linked firmware is somewhat smaller than the sum, because stages are inlined into their chain.
"""

import argparse
import tempfile
from pathlib import Path

from dicrotic.toolchain.avr.library import library_sources
from dicrotic.toolchain.avr.stages import plan_chains
from dicrotic.toolchain.avr.toolchain import SIZE_FLAGS, run_tool, write_files
from dicrotic.toolchain.setups import channel_setups
from dicrotic.toolchain.sources import firmware_folder, load_board


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("board", nargs="?", default="uno", help="a board's name or profile")
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the C")
    options = parser.parse_args()
    chains = plan_chains(firmware_folder(), channel_setups(load_board(options.board)))
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        write_files(folder, library_sources(firmware_folder(), chains, {}))
        print(f"{'stage':24}{'kernel':20}{'flash':>6}{'RAM':>6}")
        for channel, stages in chains.items():
            for stage in stages:
                name = f"dicrotic_{channel}_{stage.name}"
                write_files(folder, {"one.c": f'#include "{name}.c"\n{name}_state one = {{0}};\n'})
                run_tool("avr-gcc", "-mmcu=atmega8", *SIZE_FLAGS, "-c", "one.c", folder=folder)
                flash, _, ram = run_tool("avr-size", "one.o", folder=folder).split()[6:9]
                print(f"{channel + ' ' + stage.name:24}{stage.kernel:20}{flash:>6}{ram:>6}")


if __name__ == "__main__":
    main()
