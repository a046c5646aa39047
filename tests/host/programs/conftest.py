import pytest

from dicrotic.programs import run_program
from support.programs import SKETCH, compiled, script


@pytest.fixture(scope="session")
def pulse_elf(tmp_path_factory):
    return compiled(SKETCH, tmp_path_factory.mktemp("pulse"))


@pytest.fixture
def run_script(tmp_path):
    def run(source, seconds=3, **options):
        return run_program(script(tmp_path, source), seconds=seconds, **options)

    return run
