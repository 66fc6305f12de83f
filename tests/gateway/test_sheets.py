"""The sheet's way from calculated to superseded."""

from datetime import date
from functools import partial
from io import BytesIO

import pytest
from openpyxl import load_workbook

from tests.gateway.harness import STEPS, Running, at_once, grid, ok, refusal


def states(api, case, device="甲线"):
    return [(sheet["state"], sheet["stale"]) for sheet in api.items("/sheets", case=case, device=device)]


def test_a_sheet_passes_through_every_hand_and_the_log_says_whose(api):
    case = api.studied()
    sheets = api.items("/sheets", case=case, limit=1)
    assert [sheet["number"].split("-")[1:] for sheet in sheets] == [[str(case), "0001"], [str(case), "0002"]]
    sheet = api.advance(api.sheet(case))
    hands = [
        ("calculated", "engineer"),
        ("checked", "checker"),
        ("approved", "approver"),
        ("issued", "approver"),
        ("in_service", "operator"),
    ]
    assert [(one["state"], one["account"]) for one in sheet["signatures"]] == hands
    log = api.items("/log", subject=f"sheets/{sheet['id']}")
    assert [(entry["action"], entry["actor"]) for entry in log] == [(f"sheet.{state}", who) for state, who in hands]


def test_no_step_is_skipped_or_taken_twice(api):
    sheet = api.sheet(api.studied())
    for due, role in STEPS.items():
        for step in STEPS.keys() - {due}:
            assert refusal(api.post(f"/sheets/{sheet}/{step}", "admin")) == (409, "wrong_state")
        ok(api.post(f"/sheets/{sheet}/{due}", role))


def test_not_even_an_administrator_checks_or_approves_their_own_calculation(api):
    sheet = api.sheet(api.studied(who="admin"))
    another_token = api.account("ADMIN")
    for step in ("check", "approve"):
        for token in ("admin", another_token):
            assert refusal(api.post(f"/sheets/{sheet}/{step}", token)) == (403, "own_calculation")
        ok(api.post(f"/sheets/{sheet}/{step}", STEPS[step]))


def test_a_revision_makes_stale_only_the_sheets_that_it_changes(api):
    case = api.studied()
    old = api.advance(api.sheet(case))["id"]
    before = ok(api.get(f"/sheets/{old}"))
    api.studied(grid(15), case)
    assert states(api, case) == [("in_service", True), ("calculated", False)]
    assert states(api, case, "R2") == [("calculated", False)]
    assert [sheet["id"] for sheet in api.items("/sheets", case=case, stale=True)] == [old]

    after = ok(api.get(f"/sheets/{old}"))
    assert (before["comparison"], after["values"]) == (None, before["values"])
    assert (after["comparison"]["revision"], after["comparison"]["successor"]) == (2, api.sheet(case))
    values = {(value["stage"], value["item"]): value for value in after["comparison"]["values"]}
    assert [values[1, "primary"][side] for side in ("old", "new")] == pytest.approx([0.8 * 12, 0.8 * 15], abs=0.1)
    assert values[1, "primary"]["changed"] and not values[1, "time_s"]["changed"]

    api.advance(api.sheet(case))
    assert states(api, case) == [("superseded", False), ("in_service", False)]


def test_a_stale_sheet_goes_no_further_unless_it_was_issued(api):
    case = api.studied()
    issued = api.advance(api.sheet(case), "issue")["id"]
    api.studied(grid(13), case)
    checked = api.advance(api.sheet(case), "check")["id"]
    api.studied(grid(14), case)
    assert refusal(api.post(f"/sheets/{checked}/approve", "approver")) == (409, "stale")
    ok(api.post(f"/sheets/{issued}/execute", "operator"))
    assert states(api, case) == [("in_service", True), ("checked", True), ("calculated", False)]


def test_going_back_to_the_old_values_makes_the_old_sheet_current(api):
    case = api.studied()
    api.advance(api.sheet(case))
    api.studied(grid(15), case)
    api.studied(grid(12), case)
    assert states(api, case) == [("in_service", False), ("calculated", True)]


def test_another_ct_or_a_removed_device_makes_a_sheet_stale(api):
    case = api.studied()
    api.studied(grid(relays=[grid()["relays"][0] | {"ct_primary_a": 120, "ct_secondary_a": 1}]), case)
    assert states(api, case) == [("calculated", True), ("calculated", False)]
    gone = ok(api.get(f"/sheets/{api.sheet(case, 'R2')}"))["comparison"]
    assert gone["successor"] is None
    assert {value["new"] for value in gone["values"]} == {None}


def test_a_draft_a_repeat_and_a_late_study_of_an_old_revision_leave_the_sheets_alone(api):
    case = api.upload()
    late = api.queue(case)
    api.studied(grid(15), case)
    sheets = api.items("/sheets", case=case)
    api.finish(late)
    api.finish(api.queue(case))
    api.studied(grid(20), case, draft=True)
    assert api.items("/sheets", case=case) == sheets
    assert [study["governs"] for study in api.items("/studies", case=case)] == [False, False, True, False]


def test_a_sheet_is_withdrawn_with_a_reason_and_once_approved_only_by_an_approver(api):
    case = api.studied()
    sheet, reason = api.advance(api.sheet(case), "approve")["id"], {"comment": "CT 变比有误"}
    assert refusal(api.post(f"/sheets/{sheet}/withdraw", "approver", json={})) == (422, "refused_input")
    assert refusal(api.post(f"/sheets/{sheet}/withdraw", "checker", json=reason)) == (403, "forbidden")
    withdrawn = ok(api.post(f"/sheets/{sheet}/withdraw", "approver", json=reason))
    assert (withdrawn["state"], withdrawn["signatures"][-1]["comment"]) == ("superseded", "CT 变比有误")
    assert refusal(api.post(f"/sheets/{sheet}/withdraw", "approver", json=reason)) == (409, "wrong_state")
    ok(api.post(f"/sheets/{api.sheet(case, 'R2')}/withdraw", "checker", json=reason))


def test_of_people_who_act_at_once_on_two_replicas_one_wins(api):
    case = api.studied()
    first = api.sheet(case)
    with Running(api.database.engine.url.render_as_string(hide_password=False)) as replica:
        for step in ("check", "approve", "issue"):
            calls = [partial(one.post, f"/sheets/{first}/{step}", "admin") for one in (api, replica) * 3]
            assert sorted(answer.status_code for answer in at_once(*calls)) == [200] + [409] * 5
        api.studied(grid(15), case)
        second = api.advance(api.sheet(case), "issue")["id"]
        at_once(
            partial(api.post, f"/sheets/{first}/execute", "operator"),
            partial(replica.post, f"/sheets/{second}/execute", "operator"),
        )
    assert states(api, case) == [("superseded", False), ("in_service", False)]
    assert len(api.items("/log", subject=f"sheets/{first}", action="sheet.approved")) == 1


def test_the_workbook_shows_number_state_names_and_dates(api):
    def printed(lang="en"):
        page = load_workbook(BytesIO(api.get(f"/sheets/{sheet}/document", lang=lang).content)).active
        return page.oddHeader.right.text, {cell for row in page.values for cell in row}

    case = api.studied()
    sheet = api.sheet(case)
    caution, cells = printed()
    assert caution == "Not valid until checked and approved"
    assert "The engineer" in cells and "The checker" not in cells

    issued = api.advance(sheet, "issue")
    caution, cells = printed("zh")
    assert caution is None
    assert {issued["number"], "已下达", "The checker", "The approver"} <= cells
    assert any(str(cell).startswith(str(date.today().year)) and len(cell) == 10 for cell in cells)

    api.studied(grid(15), case)
    assert printed()[0].startswith("Stale")
    api.advance(api.sheet(case))
    assert printed()[0] == "Superseded: do not use"


def test_whoever_uploaded_the_data_does_not_sign_for_it(api):
    case = ok(api.post("/cases", "admin", json=grid()))["case"]
    api.finish(api.queue(case))
    assert refusal(api.post(f"/sheets/{api.sheet(case)}/check", "admin")) == (403, "own_calculation")


def test_nothing_is_signed_while_a_newer_revision_is_unstudied(api):
    case = api.studied()
    sheet = api.sheet(case, "R2")
    api.upload(grid(15), case)
    assert refusal(api.post(f"/sheets/{sheet}/check", "checker")) == (409, "unstudied")
    api.finish(api.queue(case))
    assert api.advance(sheet)["state"] == "in_service"


def test_a_current_sheet_in_service_supersedes_a_later_stale_one(api):
    case = api.studied()
    first = api.sheet(case)
    api.studied(grid(15), case)
    api.advance(api.sheet(case), through="issue")
    api.studied(grid(), case)
    api.advance(first)
    assert states(api, case) == [("in_service", False), ("superseded", False)]


def test_what_would_be_ignored_is_refused(api):
    case = api.studied()
    for answer in (
        api.post(f"/sheets/{api.sheet(case)}/withdraw", "approver", json={"comment": "  "}),
        api.get("/sheets", case_id=case),
        api.post("/cases", files={"file": ("case.json", b"{}")}, data={"name": "x"}),
    ):
        assert refusal(answer) == (422, "refused_input")
