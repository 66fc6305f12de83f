"""A line test's result into a case, on each kind of database."""

from functools import partial
from unittest import mock

import pytest
from sqlalchemy import text
from sqlalchemy.exc import IntegrityError

from relayset.gateway import _acceptance
from relayset.gateway._tables import InstrumentReportRow
from tests.gateway.harness import at_once, grid, ok, refusal
from tests.gateway.records import KM, Z0, Z1, record, reduced, result


def accept(api, test, case, who="engineer", **more):
    return api.post(f"/linetests/{test}/accept", who, json={"case": case} | more)


def lines(api, case):
    return ok(api.get(f"/cases/{case}/revisions/latest/content"))["lines"]


def counts(api, case):
    return len(api.items(f"/cases/{case}/revisions")), len(api.items("/studies", case=case))


def test_accepting_revises_the_case_and_its_study_makes_the_sheet_stale(api):
    case, test = api.studied(), reduced(api, date="2026-03-04")
    sheets = [api.advance(api.sheet(case, device))["id"] for device in ("甲线", "R2")]
    answer = accept(api, test, case, comment="实测")
    assert (answer.status_code, answer.headers["location"]) == (201, f"/v1/cases/{case}/revisions/2")
    line = lines(api, case)[0]
    assert [complex(line[f"r{n}_ohm"], line[f"x{n}_ohm"]) for n in "10"] == [Z1 * KM, Z0 * KM]
    assert (line["measured"], line["origin"]) == (True, f"Z1, Z0: DL/T 1583, 2026-03-04, linetests/{test}")

    study = ok(api.get(f"/studies/{answer.json()['study']}"))
    assert (study["revision"], study["state"], study["created_by"]) == (2, "queued", "engineer")
    api.finish(study["id"])
    assert [ok(api.get(f"/sheets/{sheet}"))["stale"] for sheet in sheets] == [True, False]
    assert [one["acceptances"] for one in api.items("/linetests", case=case)] == [[answer.json()]]
    entries = api.items("/log", subject=f"linetests/{test}")
    assert [(entry["action"], entry["case"]) for entry in entries] == [
        ("linetest.finished", None),
        ("linetest.reduced", None),
        ("linetest.accepted", case),
    ]


def test_accepting_twice_or_at_once_makes_one_revision(api):
    case, test = api.upload(), reduced(api)
    answers = at_once(*(partial(accept, api, test, case, who) for who in ("engineer", "admin") * 2))
    api.upload(grid(20), case)
    answers.append(accept(api, test, case, base=1))
    assert sorted(answer.status_code for answer in answers) == [200, 200, 200, 200, 201]
    assert len({answer.text for answer in answers}) == 1
    assert counts(api, case) == (3, 1)


def test_a_revision_that_arrives_meanwhile_is_not_lost(api):
    case, test, revise = api.upload(), reduced(api, line="CD"), _acceptance.revised

    def overtaken(*arguments):
        api.upload(grid(20), case)
        return revise(*arguments)

    with mock.patch.object(_acceptance, "revised", overtaken):
        assert ok(accept(api, test, case))["revision"] == 3
    assert [line["x1_ohm"] for line in lines(api, case)] == [20, Z1.imag * KM]


def test_a_failure_on_the_way_leaves_nothing(api):
    case, test = api.upload(), reduced(api)
    with mock.patch.object(_acceptance, "add_study", side_effect=RuntimeError):
        assert accept(api, test, case).status_code == 500
    assert counts(api, case) == (1, 0)
    assert accept(api, test, case).status_code == 201


def test_a_refusal_gives_its_reason_and_changes_nothing(api):
    case, test = api.upload(grid(15), api.upload()), reduced(api, line="1 号线")
    waiting = ok(api.post("/linetests", json=record()))["id"]
    assert refusal(accept(api, waiting, case)) == (409, "no_result")
    assert refusal(accept(api, test, 999_999)) == (404, "not_found")
    assert refusal(accept(api, test, case)) == (409, "unknown_line")
    assert refusal(accept(api, test, case, line="AB", base=1)) == (409, "not_latest")
    invalid = accept(api, reduced(api, result(-1 + 13j)), case)
    assert refusal(invalid) == (409, "invalid_case")
    assert [problem["field"] for problem in invalid.json()["problems"]] == ["r1_ohm"]
    assert counts(api, case) == (2, 0)


def test_one_test_can_serve_both_circuits(api):
    data = grid()
    data["lines"] = [line | {"r0_ohm": 8, "x0_ohm": 38} for line in data["lines"]]
    case, test = api.upload(data), reduced(api, result(z0m=4 + 22j), other_line="CD")
    assert refusal(accept(api, test, case)) == (409, "ambiguous_coupling")
    assert ok(accept(api, test, case, direction="opposite"))["other_line"] == "CD"
    assert refusal(accept(api, test, case, other_line="")) == (409, "already_accepted")
    assert ok(accept(api, test, case, line="CD", other_line="AB"))["revision"] == 3
    (mutual,) = ok(api.get(f"/cases/{case}/revisions/3/content"))["mutuals"]
    assert (mutual["x0m_ohm"], mutual["b_start"]) == (22, 1)
    assert [line["measured"] for line in lines(api, case)] == [True, True]


def test_the_database_itself_keeps_line_tests_as_they_were_written(api):
    ok(accept(api, reduced(api), api.upload()))
    with api.database.write() as tx:
        tx.add(InstrumentReportRow(id="kept", kind="ended", instrument="t1", topic="kept"))
    sqlite = api.database.engine.name == "sqlite"
    for table in ("linetests", "reductions", "acceptances", "instrument_reports"):
        emptying = f"INSERT OR REPLACE INTO {table} SELECT * FROM {table}" if sqlite else f"TRUNCATE {table} CASCADE"
        for statement in (f"UPDATE {table} SET created_at = created_at", f"DELETE FROM {table}", emptying):
            with pytest.raises(IntegrityError, match="immutable"), api.database.write() as tx:
                tx.execute(text(statement))
