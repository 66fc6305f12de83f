"""Accepting a line test into a case: a revision, its study and the record of it, all or none."""

from dataclasses import dataclass

from relayset.documents._text import clean
from relayset.gateway import _linetests
from relayset.gateway._archive import Archive
from relayset.gateway._cases import add_revision, find_revision
from relayset.gateway._database import Database
from relayset.gateway._measured import Direction, Placing, revised
from relayset.gateway._refusals import Refusal
from relayset.gateway._roles import Actor
from relayset.gateway._studies import add_study
from relayset.gateway._tables import AcceptanceRow, LineTestRow
from relayset.gateway._uploads import as_upload

_ATTEMPTS = 10  # while others keep revising the case


@dataclass(frozen=True, kw_only=True)
class Wish:
    """A line that is None is the record's. `other_line` "" leaves the coupling out."""

    case: int
    line: str | None
    other_line: str | None
    direction: Direction | None
    base: int | None
    comment: str


def accept(database: Database, archive: Archive, actor: Actor, uid: str, wish: Wish) -> tuple[AcceptanceRow, bool]:
    """The acceptance, and whether it is new.

    Revising is slow, so it is done outside the transaction, and done again if the case has moved on meanwhile.
    """
    with database.read() as tx:
        row = _linetests.find_linetest(tx, uid)
        result, test = _linetests.result(row), _linetests.raw_test(row)
    placing = Placing(
        line=wish.line or row.line,
        other_line=(row.other_line or None) if wish.other_line is None else wish.other_line,
        direction=wish.direction,
        length_km=test.length_km,
        origin=f"DL/T 1583, {clean(test.date)[:40] or row.created_at.astimezone().date()}, linetests/{uid}",
    )
    coupling = result.parameters.coupling
    coupled = (placing.other_line or "") if coupling and coupling.z0m_ohm is not None else ""
    for _ in range(_ATTEMPTS):
        with database.read() as tx:
            latest = find_revision(tx, wish.case)
            if earlier := _earlier(_linetests.find_linetest(tx, uid), wish, placing.line, coupled):
                return earlier, False
        upload = as_upload(revised(archive.case(latest.content_id), result, placing), f"linetests/{uid}")
        with database.write() as tx:
            row = _linetests.find_linetest(tx, uid)
            if earlier := _earlier(row, wish, placing.line, coupled):
                return earlier, False
            if find_revision(tx, wish.case).number != latest.number:
                continue
            revision, _new = add_revision(tx, actor, wish.case, wish.base or latest.number, upload, wish.comment)
            study, _new = add_study(tx, actor, wish.case, revision.number, False, None)
            made = AcceptanceRow(
                case_id=wish.case,
                study=study,
                line=placing.line,
                other_line=coupled,
                comment=wish.comment,
                created_by=actor.name,
            )
            row.acceptances.append(made)
            facts = {"line": placing.line, "other_line": coupled, "study": study.uid, "comment": wish.comment}
            _linetests.announce_linetest(tx, actor.name, "accepted", row, wish.case, revision=revision.number, **facts)
            return made, True
    raise Refusal(409, "not_latest", "Others are revising the case. Try again.", "他人正在修改该算例，请重试。")


def _earlier(row: LineTestRow, wish: Wish, line: str, coupled: str) -> AcceptanceRow | None:
    earlier = next((one for one in row.acceptances if (one.case_id, one.line) == (wish.case, line)), None)
    if earlier and earlier.other_line != coupled:
        number = earlier.study.revision.number
        raise Refusal(
            409,
            "already_accepted",
            f'Revision {number} took this test for "{line}", with `other_line` "{earlier.other_line}". '
            "To take it otherwise, upload its record again.",
            f'版本 {number} 已将该测试用于“{line}”，其 `other_line` 为 "{earlier.other_line}"。'
            "如需另行采用，请重新上传该测试记录。",
        )
    return earlier
