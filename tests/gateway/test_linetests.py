"""Uploaded line tests, with the reduction service as a real process."""

import json
from functools import partial
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from relayset.gateway._api._reduction_models import Reduction
from relayset.v1 import linetests_pb2 as pb
from tests.gateway.harness import Running, at_once, ok, refusal
from tests.gateway.records import KM, Z0M, Z1, as_message, record
from tests.gateway.test_platform import PROTOBUF, fits, printed
from tests.support.broker import until
from tests.support.services import Service, metric


@pytest.fixture(scope="module")
def api(new_database, reduction):
    with Running(new_database(), REDUCTION_TARGET=reduction.address, GRPC_PATIENCE_S=60) as running:
        yield running


def lopsided():
    """A record that can be read, and not reduced: it has no open-circuit test."""
    return record(measurements=[one for one in record()["measurements"] if one["test"] == "positive_short"])


def zipped(data):
    with ZipFile(stream := BytesIO(), "w", ZIP_DEFLATED) as archive:
        archive.writestr("test.json", json.dumps(data))
    return stream.getvalue()


def test_the_result_is_that_of_the_command(api, tmp_path, capsys):
    data = record("positive", "zero", "double_positive", "double_zero", other_line="CD")
    data["dc"] = {"r_ab_ohm": 7.2, "r_bc_ohm": 7.2, "r_ca_ohm": 7.2, "temperature_c": 20, "conductor": "acsr"}
    data["phasing"] = [{"method": "insulation", "phase": "a", "far_open": 5000, "far_earthed": 0}]
    (file := tmp_path / "甲线.json").write_text(json.dumps(data))
    answer = api.post("/linetests", "tester", files={"file": (file.name, file.read_bytes())})
    test, path = ok(answer), answer.headers["location"].removeprefix("/v1")
    assert (answer.status_code, test["state"], test["findings"]["error"]) == (201, "reduced", 0)
    assert ok(api.get(path)) | {"warnings": test["warnings"]} == test

    expected = printed(capsys, "reduce", file, "--lang", "zh")
    assert ok(api.get(f"{path}/result", lang="zh")) == json.loads(expected)
    assert fits(Reduction, expected)
    found = pb.Reduction.FromString(api.get(f"{path}/result", headers=PROTOBUF).content).parameters
    assert found.positive.pi_z_ohm.imaginary == pytest.approx(Z1.imag * KM, rel=1e-3)
    assert found.coupling.z0m_ohm.imaginary == pytest.approx(Z0M.imag * KM, rel=1e-3)


def test_the_raw_record_comes_back_and_can_be_uploaded_again(api):
    content = zipped(record())
    test = ok(api.post("/linetests", files={"file": ("test.zip", content)}))["id"]
    assert api.get(f"/linetests/{test}/file").content == content
    assert pb.LineTest.FromString(api.get(f"/linetests/{test}/record", headers=PROTOBUF).content).length_km == KM
    again = ok(api.post("/linetests", json=ok(api.get(f"/linetests/{test}/record"))))["id"]
    first, second = (ok(api.get(f"/linetests/{one}/result"))["positive"]["pi_z_ohm"] for one in (test, again))
    assert second == pytest.approx(first, rel=1e-9)


def test_the_report_runs_none_of_the_users_text(api):
    test = ok(api.post("/linetests", json=record(line="<script>甲</script>", note="<img src=x onerror=y>")))["id"]
    page = api.get(f"/linetests/{test}/report", lang="zh")
    assert page.headers["content-type"] == "text/html; charset=utf-8"
    assert page.headers["content-security-policy"].startswith("sandbox; default-src 'none'")
    assert "&lt;script&gt;甲" in page.text
    assert "<script>甲" not in page.text and "<img src=x" not in page.text


def test_a_key_makes_one_test(api):
    def send(line):
        return api.post("/linetests", json=record(line=line), headers={"Idempotency-Key": "one"})

    answers = at_once(*[partial(send, "keyed")] * 3)
    assert sorted(answer.status_code for answer in answers) == [200, 200, 201]
    assert [one["id"] for one in api.items("/linetests", line="keyed")] * 3 == [ok(one)["id"] for one in answers]
    assert refusal(send("another")) == (409, "key_reused")


def test_refused_input_is_not_stored(api):
    before = api.items("/linetests")
    for data in (record(length_km=-1), lopsided(), {}, []):
        answer = api.post("/linetests", json=data)
        assert refusal(answer) == (422, "refused_input")
        assert answer.json()["problems"]
    assert refusal(api.post("/linetests", content=b"x")) == (415, "unsupported_media_type")
    assert api.items("/linetests") == before


def test_the_upload_limits_hold(sqlite):
    with Running(sqlite, MAX_UPLOAD_BYTES=1000, MAX_UNPACKED_BYTES=1000) as api:
        content = zipped(record())
        assert len(content) < 1000
        for how in ({"json": record()}, {"files": {"file": ("test.zip", content)}}):
            assert refusal(api.post("/linetests", **how)) == (413, "too_large")


def test_one_too_large_for_the_reduction_service_is_refused_and_does_not_wait(api, monkeypatch):
    monkeypatch.setattr("relayset.gateway._reducer._MAX_BYTES", 100)
    assert refusal(api.post("/linetests", json=record())) == (422, "refused_input")


def test_tests_wait_for_the_reduction_service_and_outlast_a_restart(sqlite, broker, tmp_path):
    service = Service("reduction", tmp_path, broker.environment)
    with Running(sqlite) as api:
        good, bad = (ok(api.post("/linetests", json=data))["id"] for data in (record(), lopsided()))
        assert len(api.items("/linetests", state="waiting")) == 2
        assert metric(api.url.removeprefix("http://"), "relayset_linetests", state="waiting") == 2
        assert refusal(api.get(f"/linetests/{good}/result")) == (409, "no_result")
        assert refusal(api.post(f"/linetests/{good}/reduce")) == (503, "unavailable")
    with Running(sqlite, REDUCTION_TARGET=service.address, REDUCE_RETRY_S=0.2) as api, service:
        until(lambda: not api.items("/linetests", state="waiting"), "the reductions")
        assert [[one["id"] for one in api.items("/linetests", state=s)] for s in ("reduced", "refused")] == [
            [good],
            [bad],
        ]
        assert ok(api.post(f"/linetests/{bad}/reduce"))["problems"]
        assert api.get(f"/linetests/{bad}/report").json()["problems"]
        assert len(ok(api.get(f"/linetests/{bad}/record"))["measurements"]) == len(as_message(lopsided()).measurements)
        assert len(api.items("/log", action="linetest.refused")) == 1
