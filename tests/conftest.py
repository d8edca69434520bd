import compileall
import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

from lexverify.cli.main import main

from support import ROOT, Run

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# A background job inherits Ctrl-C as ignored, and would pass that on to the commands it interrupts.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_configure(config):
    """Where Python may not write bytecode, each command that a test starts would compile anew."""
    if not hasattr(config, "workerinput"):
        compileall.compile_dir(ROOT / "lexverify", quiet=2)


@pytest.fixture(scope="session")
def shared():
    """The folder of public data and known answers."""
    folder = os.environ.get("LEXVERIFY_TEST_DATA")
    if not folder:
        pytest.skip("LEXVERIFY_TEST_DATA does not name the folder of public data")
    return Path(folder).resolve()


@pytest.fixture
def cli(capfd):
    """Run the command line in this process: `cli("solve", path).code`."""

    def run(*arguments):
        capfd.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code, *capfd.readouterr())

    return run
