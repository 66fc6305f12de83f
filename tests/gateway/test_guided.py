"""Guided tests through the gateway, on the instrument service as a real process and the simulated tester."""

import pytest

from tests.gateway.harness import Running, ok, refusal
from tests.support.broker import until
from tests.support.services import metric

START = {"instrument": "simulator-scpi", "record": {"line": "甲线", "length_km": 30}}


@pytest.fixture
def api(sqlite, broker, instruments):
    with Running(sqlite, broker, INSTRUMENTS_TARGET=instruments.address, GRPC_PATIENCE_S=60) as running:
        yield running


def start(api, key=None, **changes):
    return api.post("/guided-tests", "tester", json=START | changes, headers={"Idempotency-Key": key} if key else {})


def confirm(api, path, step, who="tester"):
    return api.post(f"{path}/confirm", who, json={"step": step})


def settled(api, path):
    return until(lambda: (test := ok(api.get(path)))["state"] != "measuring" and test, "the source to go off")


def commands(api, subject):
    entries = api.items("/log", subject=subject.removeprefix("/"))
    return [(one["actor"], one["action"], one["detail"]["outcome"]) for one in entries if "command" in one["action"]]


def test_each_command_goes_in_the_callers_name_and_into_the_log(api, simulator):
    answers = [start(api, "order-7", reference="工单 7") for _ in range(2)]
    path = answers[0].headers["location"].removeprefix("/v1")
    assert [(answer.status_code, ok(answer)["operator"]) for answer in answers] == [(201, "tester"), (200, "tester")]
    assert ok(api.get(path, lang="zh"))["steps"][0]["wiring"] != ok(api.get(path))["steps"][0]["wiring"]
    assert [one["test"] for one in ok(api.get("/instruments"))["items"]] == [ok(answers[0])["id"], None, None]

    assert refusal(confirm(api, path, 1)) == (409, "wrong_state")
    assert ok(confirm(api, path, 0, "admin"))["preconditions_confirmed_by"] == "admin"
    assert simulator.benches["scpi"].switch_ons == 0
    assert ok(confirm(api, path, 1))["applied"]
    assert settled(api, path)["step"] == 2
    switch_ons = simulator.benches["scpi"].switch_ons
    assert not ok(confirm(api, path, 1))["applied"]
    assert ok(api.post(f"{path}/cancel", "tester"))["state"] == "cancelled"
    assert (simulator.benches["scpi"].on, simulator.benches["scpi"].switch_ons) == (False, switch_ons)
    assert commands(api, path) == [
        ("tester", "command.start", "applied"),
        ("tester", "command.start", "repeated"),
        ("tester", "command.confirm", "refused"),
        ("admin", "command.confirm", "applied"),
        ("tester", "command.confirm", "applied"),
        ("tester", "command.confirm", "repeated"),
        ("tester", "command.cancel", "applied"),
    ]

    until(lambda: ok(api.get(path))["stored"], "the readings to be stored")
    (kept,) = api.items("/linetests")
    assert (kept["line"], kept["ending"], kept["reference"]) == ("甲线", "cancelled", "工单 7")
    assert [one["id"] for one in ok(api.get("/guided-tests", instrument="simulator-scpi"))["items"]] == [kept["id"]]


def test_what_the_service_declines_keeps_its_reason(api):
    ok(start(api, "key"))
    assert refusal(start(api, "key", reference="another")) == (409, "key_reused")
    busy = start(api)
    assert refusal(busy) == (409, "wrong_state")
    assert "holds this instrument" in busy.json()["problems"][0]["message"]
    assert refusal(start(api, instrument="unknown")) == refusal(api.get("/guided-tests/unknown")) == (404, "not_found")
    for changes in ({"record": {"line": "甲线"}}, {"frequencies_hz": [9000]}, {"operator": "another"}):
        assert refusal(start(api, instrument="simulator-modbus", **changes)) == (422, "refused_input")


def test_an_alarm_is_shown_announced_and_cleared(api, simulator):
    def standing():
        return metric(api.url.removeprefix("http://"), "relayset_instrument_alarms_standing")

    simulator.benches["scpi"].faults.add("stuck_on")
    path = f"/guided-tests/{ok(start(api))['id']}"
    for step in (0, 1):
        ok(confirm(api, path, step))
    until(standing, "the alarm")
    alarm = ok(api.get("/instruments"))["items"][0]["alarm"]
    assert [one["id"] for one in ok(api.get(path))["alarms"]] == [alarm["id"]]

    clear = f"/instruments/simulator-scpi/alarms/{alarm['id']}/clear"
    settled(api, path)
    assert refusal(api.post(clear, "tester")) == (409, "wrong_state")
    simulator.benches["scpi"].faults.clear()
    assert ok(api.post(clear, "tester"))["alarm"] is None
    until(lambda: not standing(), "the alarm's end")
    assert [outcome for *_, outcome in commands(api, "instruments/simulator-scpi")] == ["refused", "applied"]


def test_a_command_that_gets_no_answer_is_logged_as_such(sqlite):
    with Running(sqlite) as api:
        answer = api.post("/guided-tests/one/cancel", "tester")
        assert refusal(answer) == (503, "unavailable")
        assert "instrument service" in answer.json()["detail"]
        assert commands(api, "guided-tests/one") == [("tester", "command.cancel", "unanswered")]
