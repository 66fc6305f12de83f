from typing import NamedTuple

import pytest

from relayset.cli import main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def run(capsys, monkeypatch):
    """Run the command in this process, in an English locale."""
    monkeypatch.setenv("LC_ALL", "C.UTF-8")

    def run(*arguments) -> Outcome:
        return Outcome(main([str(argument) for argument in arguments]), *capsys.readouterr())

    return run
