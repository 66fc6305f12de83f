"""Uploads, revisions, diffs and limits."""

import json
from functools import partial
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from relayset.gateway._api import _cases
from tests.gateway.harness import Running, at_once, grid, ok, refusal

JSON = {"Content-Type": "application/json"}


def test_a_revision_comes_back_in_every_format_as_the_same_content(api):
    first = ok(api.post("/cases", json=grid(), params={"comment": "初版"}))
    base = f"/cases/{first['case']}"
    assert ok(api.get(base))["name"] == "城东电网"
    assert ok(api.get(f"{base}/revisions/{first['id']}/content")) == grid()
    for kind in ("json", "yaml", "xlsx", "ods", "zip"):
        content = api.get(f"{base}/revisions/1/content", format=kind, lang="zh").content
        again = api.post(f"{base}/revisions", files={"file": (f"电网.{kind}", content)})
        assert (again.status_code, again.json()["revision"], again.json()["comment"]) == (200, 1, "初版")


def test_refused_input_names_file_row_field_and_cure_in_the_callers_language(api):
    data = grid()
    data["lines"][1]["to_bus"] = "nowhere"
    upload = partial(api.post, "/cases", files={"file": ("folder/电网.json", json.dumps(data))})
    assert refusal(upload()) == (422, "refused_input")
    english = upload(headers={"Accept-Language": "zh"}, params={"lang": "en"}).json()["problems"][0]
    chinese = upload(headers={"Accept-Language": "en;q=0.5, zh-CN"}).json()["problems"][0]
    for problem in (english, chinese):
        assert [problem[key] for key in ("file", "table", "row", "field")] == ["电网.json", "lines", 2, "to_bus"]
    assert english["cure"].isascii() and not chinese["cure"].isascii()


@pytest.mark.parametrize(
    ("how", "expected"),
    [
        ({"content": b"buses"}, (415, "unsupported_media_type")),
        ({"content": b"x", "headers": {"Content-Type": "multipart/form-data"}}, (400, "malformed")),
        ({"content": b"x", "headers": {"Content-Type": "multipart/form-data; boundary=b"}}, (400, "malformed")),
        ({"files": {"other": ("a.json", b"{}")}}, (422, "refused_input")),
        ({"files": {"file": ("a.xlsx", b"PK\x03\x04 damaged")}}, (422, "refused_input")),
        ({"files": {"file": ("a.json", b"")}}, (422, "refused_input")),
        (
            {"content": json.dumps(grid(modes=[{"id": "\ud800", "source": "max"}])), "headers": JSON},
            (422, "refused_input"),
        ),
        ({"content": '{"\\ud800": 1}', "headers": JSON}, (422, "refused_input")),
        ({"json": grid(), "params": {"comment": "a\0b"}}, (422, "refused_input")),
    ],
)
def test_a_bad_upload_gets_a_problem(api, how, expected):
    assert refusal(api.post("/cases", **how)) == expected


def test_characters_that_a_database_refuses_are_not_stored(api):
    case = ok(api.post("/cases", content=json.dumps(grid(name="a\0\ud800")), headers=JSON))["case"]
    assert ok(api.get(f"/cases/{case}"))["name"].isprintable()


def test_a_diff_between_any_two_revisions(api):
    case = api.upload()
    pin = {"device": "R2", "function": "phase_distance", "stage": 2, "time_s": 0.6}
    api.upload(grid(15, pins=[pin], relays=grid()["relays"][1:], study={"rounding": False}), case)
    api.upload(grid(buses=grid()["buses"][::-1]), case)
    found = api.items(f"/cases/{case}/revisions/2/diff", base=1, limit=3)
    assert [(change["table"], change["key"], change["change"]) for change in found] == [
        ("lines", {"id": "AB"}, "changed"),
        ("relays", {"id": "甲线"}, "removed"),
        ("pins", {"device": "R2", "function": "phase_distance", "stage": 2}, "added"),
        ("study", {}, "changed"),
    ]
    assert found[0]["fields"] == [{"field": "x1_ohm", "old": 12, "new": 15}]
    assert api.items(f"/cases/{case}/revisions/latest/diff", base=1) == []
    assert api.items(f"/cases/{case}/revisions/2/diff", base=1, base_case=api.upload()) == found
    assert [one["revision"] for one in api.items(f"/cases/{case}/revisions", newest_first=True, limit=2)] == [3, 2, 1]
    assert refusal(api.get(f"/cases/{case}/revisions/4")) == (404, "not_found")


def test_of_uploads_on_one_base_one_wins(api):
    case = api.upload()
    calls = [partial(api.post, f"/cases/{case}/revisions", json=grid(13 + n), params={"base": 1}) for n in range(5)]
    assert sorted(answer.status_code for answer in at_once(*calls)) == [201] + [409] * 4
    assert ok(api.get(f"/cases/{case}"))["latest_revision"] == 2


def test_an_upload_that_is_overtaken_loses_even_with_no_base(api, monkeypatch):
    def overtaken(*arguments):
        monkeypatch.undo()
        api.upload(grid(14), case)
        return _cases.read_upload(*arguments)

    case = api.upload()
    monkeypatch.setattr(_cases, "read_upload", overtaken)
    assert refusal(api.post(f"/cases/{case}/revisions", json=grid(13))) == (409, "not_latest")


def test_a_repeated_key_makes_one_case_and_one_study(api):
    key = {"Idempotency-Key": "once"}
    answers = at_once(*[partial(api.post, "/cases", json=grid(), headers=key)] * 4)
    assert sorted(answer.status_code for answer in answers) == [200, 200, 200, 201]
    (case,) = {answer.json()["case"] for answer in answers}
    assert refusal(api.post("/cases", json=grid(13), headers=key)) == (409, "key_reused")

    queue = partial(api.post, "/studies", json={"case": case}, headers=key)
    answers = at_once(*[queue] * 4)
    assert sorted(answer.status_code for answer in answers) == [200, 200, 200, 202]
    api.upload(grid(13), case)
    assert ok(queue())["id"] == answers[0].json()["id"]
    assert len(api.items("/studies", case=case)) == 1
    assert refusal(queue(json={"case": case, "revision": 2})) == (409, "key_reused")
    assert queue(who="admin").status_code == 202


def test_each_limit_is_enforced(sqlite):
    def beyond(answer):
        assert refusal(answer) == (413, "too_large")
        return answer.json()["detail"].removeprefix("The limit is ")

    packed = BytesIO()
    with ZipFile(packed, "w", ZIP_DEFLATED) as archive:
        archive.writestr("buses.csv", " " * 50_001)
    deep = "[" * 21 + "]" * 21
    with Running(sqlite, MAX_UPLOAD_BYTES=5000, MAX_UNPACKED_BYTES=50_000, MAX_ROWS=12) as api:
        upload = partial(api.post, "/cases")
        ok(upload(json=grid(name='"' + "[" * 30)))
        assert beyond(upload(files={"file": ("a.json", b" " * 5001)})) == "5,000 bytes."
        assert beyond(upload(files={"file": ("a.json", b" " * 50_000)})) == "5,000 bytes."
        assert beyond(upload(content=iter([b" " * 10_000] * 5), headers=JSON)) == "5,000 bytes."
        assert beyond(upload(files={"file": ("a.zip", packed.getvalue())})) == "50,000 bytes when unpacked."
        assert beyond(upload(json=grid(buses=[{"id": bus, "nominal_kv": 110} for bus in "ABCDE"]))).startswith(
            "12 rows"
        )
        assert beyond(upload(content=deep, headers=JSON)) == "20 levels of nesting."
        assert beyond(api.post("/studies", content=deep, headers=JSON)) == "20 levels of nesting."
        assert beyond(api.post("/studies", content=b" " * 1_000_001, headers=JSON)) == "1,000,000 bytes."
        assert len(api.items("/cases")) == 1


def test_a_silent_service_or_a_defect_still_gets_a_problem(api, monkeypatch):
    case = api.upload()
    assert refusal(api.get(f"/cases/{case}/revisions/1/faults")) == (503, "unavailable")
    monkeypatch.setattr(_cases, "_case", lambda row: {}["a secret"])
    answer = api.get(f"/cases/{case}", headers={"X-Request-Id": "mine-1"})
    assert (*refusal(answer), answer.json()["request_id"]) == (500, "internal", "mine-1")
    assert "secret" not in answer.text
