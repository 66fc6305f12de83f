import os
import subprocess
import sys
from queue import SimpleQueue

import pytest

from relayset.cli import _progress, _studies
from tests.cli.cases import DISTANCE, changed
from tests.documents.reading import strict_json

NAME = "城东𠀀"


def spawn(*arguments, encoding="utf-8", stdout=subprocess.PIPE):
    environment = os.environ | {"PYTHONIOENCODING": encoding, "LC_ALL": "C.UTF-8"}
    command = [sys.executable, "-m", "relayset.cli", *map(str, arguments)]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, env=environment)


@pytest.fixture
def chinese(tmp_path):
    return changed(tmp_path, lambda data: data["modes"][0].update(id=NAME))


@pytest.mark.parametrize("encoding", ["utf-8", "gbk"])
def test_json_is_utf8_whatever_the_stream(chinese, encoding):
    done = spawn("faults", chinese, "--json", encoding=encoding)
    assert strict_json(done.stdout.decode("utf-8"))["faults"][0]["mode"] == NAME


@pytest.mark.parametrize(("encoding", "expected"), [("ascii", "X1 (ohm)"), ("gbk", "城东")])
def test_a_table_spells_out_what_the_stream_lacks(chinese, encoding, expected):
    done = spawn("equivalents", chinese, encoding=encoding)
    assert done.returncode == 0
    assert expected in done.stdout.decode(encoding)


@pytest.mark.parametrize("arguments", [["--help"], ["faults", DISTANCE, "--json"]])
def test_a_closed_pipe_is_no_failure(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    done = spawn(*arguments, stdout=writer)
    os.close(writer)
    assert done.returncode == 0
    assert b"Error" not in done.stderr


@pytest.mark.parametrize(("cause", "code", "said"), [(KeyboardInterrupt, 130, "Interrupted"), (KeyError, 70, "defect")])
def test_a_stopped_job_has_no_traceback(run, monkeypatch, cause, code, said):
    def stop(*_):
        raise cause

    monkeypatch.setattr(_studies, "read_case", stop)
    outcome = run("faults", DISTANCE)
    assert outcome.code == code
    assert said in outcome.err and "Traceback" not in outcome.err
    assert ("Traceback" in run("--debug", "faults", DISTANCE).err) == (code == 70)


@pytest.fixture
def told(monkeypatch):
    """What progress writes, at a pace that a test can wait for."""
    queue = SimpleQueue()
    monkeypatch.setattr(_progress, "tell", lambda text, end="\n": queue.put(text + end))
    monkeypatch.setattr(_progress, "LOG_PACE", (0.001, 0.001))
    monkeypatch.setattr(_progress, "TERMINAL_PACE", (0.001, 0.001))
    return queue


def test_quick_work_shows_no_progress(capsys):
    with _progress.Progress("Work") as progress:
        progress(1, 1)
    assert capsys.readouterr().err == ""


def test_progress_in_a_log_is_whole_lines(told):
    with _progress.Progress("Work") as progress:
        assert told.get(timeout=10).startswith("Work ... ")
        progress(1, 4)
        while "%" not in (line := told.get(timeout=10)):
            pass
    assert line.startswith("Work  25%") and line.endswith(" s\n")


def test_progress_on_a_terminal_redraws_and_is_wiped(told, monkeypatch):
    monkeypatch.setattr(_progress, "is_terminal", lambda stream: True)
    progress = _progress.Progress("Work")
    progress(1, 2)
    with progress:
        first = told.get(timeout=10)
    *_, last = (told.get() for _ in range(told.qsize()))
    assert first.startswith("\rWork [" + "#" * 12 + " " * 12 + "]  50%")
    assert last.startswith("\r" + " " * (len(first) - 1)) and last.endswith("\r")
