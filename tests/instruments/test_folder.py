"""The watched folder, on a clock that the test moves."""

import json
import shutil
from contextlib import closing

import pytest

from relayset.instruments import _folder
from relayset.instruments._ledger import Ledger
from relayset.instruments._roster import Watched
from relayset.instruments._store import Store
from relayset.v1 import instruments_pb2 as pb
from relayset.v1.linetests_pb2 import LineTest


@pytest.fixture
def ledger(tmp_path):
    with closing(Store(tmp_path / "data")) as store:
        yield Ledger(store)


@pytest.fixture
def wait(simulator, ledger, monkeypatch):
    """Looks now and so many seconds later, and returns the tests. Files settle in 5 s, and are refused after 60 s."""
    watcher, clock = _folder.Watcher(Watched("share", "", simulator.watched, 5, 60), ledger), [0]
    monkeypatch.setattr(_folder, "monotonic", lambda: clock[0])

    def wait(seconds):
        watcher.look()
        clock[0] += seconds
        watcher.look()
        return [record.test for record in ledger.records.values()]

    return wait


def test_a_record_is_taken_once_its_waveforms_have_come_and_stopped_growing(simulator, ledger, wait):
    record = simulator.export("zero_short")
    late = next(simulator.watched.glob("*-55.csv"))
    lines = late.read_text().splitlines(keepends=True)
    late.unlink()
    assert wait(10) == []
    for count in (1000, 2000, 3000, len(lines)):
        late.write_text("".join(lines[:count]))
        assert wait(4) == []
    (test,) = wait(6)
    assert (test.state, test.file) == (pb.GUIDED_STATE_FINISHED, record.name)
    assert [len(each.waveform.time_s) for each in LineTest.FromString(ledger.linetest(test.id)).measurements] == [
        4000
    ] * 2
    assert [path.name for path in simulator.watched.iterdir()] == ["done"]


def test_the_same_export_twice_is_one_test(simulator, wait):
    simulator.export("zero_short")
    (test,) = wait(5)
    shutil.copytree(simulator.watched / "done" / test.id, simulator.watched / "again")
    assert (wait(5), list((simulator.watched / "again").iterdir())) == ([test], [])


def test_a_bad_file_is_set_aside_with_its_reason_and_reported(simulator, ledger, wait):
    (simulator.watched / "坏.json").write_text("{")
    (simulator.watched / "copy.json.part").write_text("{")
    assert wait(30) == []
    (test,) = wait(30)
    aside = simulator.watched / "rejected" / test.id
    assert sorted(path.name for path in aside.iterdir()) == ["reason.txt", "坏.json"]
    assert "not valid JSON" in (aside / "reason.txt").read_text("utf-8")
    (report,) = ledger.unanswered()
    assert (report.ended.test.state, report.ended.linetest_object) == (pb.GUIDED_STATE_FAILED, "")
    assert "JSON" in report.ended.test.problems[0].message.zh


@pytest.mark.parametrize("how", ["relative", "absolute", "link"])
def test_a_record_reaches_no_file_outside_the_folder(simulator, wait, tmp_path, how):
    record = simulator.export("zero_short")
    data = json.loads(record.read_text("utf-8"))
    inside = simulator.watched / data["measurements"][0]["waveform"]
    outside = inside.rename(tmp_path / "outside.csv")
    inside.symlink_to(outside)
    data["measurements"][0]["waveform"] = {"relative": "../outside.csv", "absolute": str(outside), "link": inside.name}[
        how
    ]
    record.write_text(json.dumps(data))
    (test,) = wait(60)
    assert ("no such file" in test.problems[0].message.en, outside.exists()) == (True, True)


def test_a_folder_that_is_away_is_watched_when_it_returns(simulator, wait):
    simulator.watched.rmdir()
    assert wait(5) == []
    simulator.export("zero_open")
    assert len(wait(5)) == 1
