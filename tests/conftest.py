import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

import bspm

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings."""
    folder = Path(os.environ.get("BSPM_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        message = f"no public data at {folder}: set BSPM_TEST_DATA"
        if os.environ.get("CI"):
            pytest.fail(message)
        pytest.skip(message)
    return folder


@pytest.fixture(scope="session")
def recording_file(tmp_path_factory):
    """A simulated BDF of the layout cardiag80."""
    from bspm.simulate.files import write_simulation
    from bspm.simulate.recording import simulate

    path = tmp_path_factory.mktemp("recording") / "subject.bdf"
    write_simulation(simulate(bspm.read_layout("cardiag80"), seconds=30, rate_hz=1000), path)
    return path


@pytest.fixture(scope="session")
def study(recording_file):
    return bspm.analyze(bspm.read(recording_file), layout=bspm.read_layout("cardiag80"))


@pytest.fixture
def run_bspm(capsys):
    """Run a command in this process."""
    from bspm.cli.main import main

    def run(*arguments):
        capsys.readouterr()
        exit_code = 0
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            exit_code = stop.code or 0
        printed = capsys.readouterr()
        return SimpleNamespace(exit_code=exit_code, stdout=printed.out, stderr=printed.err)

    return run
