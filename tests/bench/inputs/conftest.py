import numpy as np
import pytest

from variatebench._cli import main


@pytest.fixture
def rng():
    return np.random.default_rng(4)


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    """The command, in this process: its exit status and all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main(["check", *arguments, "--no-html"])
        return status, "".join(capsys.readouterr())

    return run
