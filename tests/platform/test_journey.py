"""From a workbook to an issued sheet through real processes, with a worker killed on the way."""

import json
import os
import signal
import sys
from contextlib import ExitStack

import pytest

from relayset.formats import save_case
from relayset.formats._parse import parse_case
from tests.reference.make_grid import make_grid
from tests.support.broker import until
from tests.support.platform import Up
from tests.support.postgres import running_postgres

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")


def everything(api, path, **query):
    page = api.get(path, params=query | {"limit": 500}).json()
    return page["items"] + (
        everything(api, path, **query | {"cursor": page["next_cursor"]}) if page["next_cursor"] else []
    )


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_a_killed_worker_loses_nothing_and_doubles_nothing(database, tmp_path):
    data = make_grid(6)
    save_case(parse_case(data), workbook := tmp_path / "电网.xlsx", "zh")
    with ExitStack() as stack:
        settings = {"JOB_ACK_WAIT_S": 3}
        if database == "postgresql":
            settings["DATABASE_URL"] = stack.enter_context(running_postgres()).new_database()
        up = stack.enter_context(Up(tmp_path / "data", **settings))
        engineer, chief = (
            up.client(up.token("desk", "engineer", "checker")),
            up.client(up.token("chief", "checker", "approver")),
        )

        case = engineer.post("/cases", files={"file": (workbook.name, workbook.read_bytes())}).json()["case"]
        path = engineer.post("/studies", json={"case": case}).headers["location"].removeprefix("/v1")
        (worker,) = up.pids("serve settings")
        until(lambda: engineer.get(path).json()["state"] == "running", "the study to begin")
        os.kill(worker, signal.SIGKILL)
        until(lambda: engineer.get(path).json()["state"] == "succeeded", "the study to end", 180)

        attempts = [
            json.loads(line).get("attempt")
            for line in (up.data / "logs" / "settings-1.log").open()
            if "job started" in line
        ]
        assert attempts == [1, 2]
        assert engineer.get(f"{path}/result").json() == json.loads(up.command("settings", workbook, "--json").stdout)
        sheets = everything(engineer, "/sheets")
        assert sorted(sheet["device"] for sheet in sheets) == sorted(relay["id"] for relay in data["relays"])
        assert [entry["action"] for entry in everything(engineer, "/log")].count("study.succeeded") == 1

        sheet = f"/sheets/{sheets[0]['id']}"
        assert engineer.post(f"{sheet}/check").status_code == 403
        states = [chief.post(f"{sheet}/{step}").json()["state"] for step in ("check", "approve", "issue")]
        assert states == ["checked", "approved", "issued"]
        assert chief.get(f"{sheet}/document").content.startswith(b"PK")
