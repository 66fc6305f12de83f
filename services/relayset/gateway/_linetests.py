"""Line tests and their reductions in the database."""

import zlib
from collections import Counter
from dataclasses import dataclass
from hashlib import sha256
from uuid import uuid4

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from relayset.documents._text import clean
from relayset.gateway._archive import pack
from relayset.gateway._journal import Fact, announce
from relayset.gateway._refusals import Refusal, key_reused, not_found
from relayset.gateway._roles import PLATFORM, Actor
from relayset.gateway._tables import LineTestRow, LineTestState, ReductionRow
from relayset.grid._linetest import LineTest
from relayset.grid._problems import InputError, Problem
from relayset.grid._reduction import Reduction
from relayset.runtime._logs import request_id
from relayset.runtime._wire_case import problem_message, read_problem
from relayset.runtime._wire_linetest import read_linetest, read_reduction, reduction_message
from relayset.v1 import linetests_pb2 as pb

_MAX_ID = 200  # as in a case


@dataclass(frozen=True)
class Readings:
    """A test, made ready to be stored."""

    line: str
    other_line: str
    digest: str
    stored: bytes
    original: bytes | None


def readings(message: pb.LineTest, original: bytes | None = None) -> Readings:
    """Slow, so call it outside a transaction."""
    content = message.SerializeToString(deterministic=True)
    line, other_line = (clean(name)[:_MAX_ID] for name in (message.line, message.other_line))
    return Readings(line, other_line, sha256(content).hexdigest(), pack(content), original and pack(original))


def find_linetest(tx: Session, uid: str) -> LineTestRow:
    if row := tx.scalar(select(LineTestRow).where(LineTestRow.uid == uid)):
        return row
    raise not_found("line test", "线路参数测试记录")


def in_state(state: LineTestState) -> ColumnElement[bool]:
    answered, reduced = LineTestRow.reductions.any(), LineTestRow.reductions.any(ReductionRow.state == "reduced")
    return {"waiting": ~answered, "reduced": reduced, "refused": answered & ~reduced}[state]


def uploaded_before(tx: Session, actor: Actor, key: str | None, test: Readings) -> LineTestRow | None:
    """The test that this key made."""
    same_key = select(LineTestRow).where(LineTestRow.created_by == actor.name, LineTestRow.idempotency_key == key)
    earlier = None if key is None else tx.scalar(same_key)
    if earlier and earlier.digest != test.digest:
        raise key_reused()
    return earlier


def add_upload(tx: Session, actor: Actor, test: Readings, file: str, key: str | None) -> LineTestRow:
    row = LineTestRow(
        uid=uuid4().hex, reference="", ending="finished", file=file, idempotency_key=key, created_by=actor.name
    )
    return add_linetest(tx, row, test)


def add_linetest(tx: Session, row: LineTestRow, test: Readings, **detail: Fact) -> LineTestRow:
    """`row` says where the readings came from."""
    row.line, row.other_line, row.digest = test.line, test.other_line, test.digest
    row.message, row.original, row.request_id = test.stored, test.original, request_id.get()
    tx.add(row)
    tx.flush()
    announce_linetest(tx, row.created_by, row.ending, row, **detail)
    return row


def record_answer(tx: Session, row: LineTestRow, answer: Reduction | InputError) -> None:
    """Keep what the reduction service said, unless the test has its result or was last refused in the same words."""
    if row.state == "reduced":
        return
    if isinstance(answer, InputError):
        message = pb.ReduceResponse(problems=map(problem_message, answer.problems)).SerializeToString()
        if not row.reductions or row.reductions[-1].message != message:
            row.reductions.append(ReductionRow(state="refused", message=message, errors=0, warnings=0, notes=0))
            announce_linetest(tx, PLATFORM, "refused", row, reason=clean(str(answer))[:1000])
        return
    found = Counter(finding.severity for finding in answer.findings)
    message = pb.ReduceResponse(reduction=reduction_message(answer)).SerializeToString()
    counts = {"errors": found["error"], "warnings": found["warning"]}
    row.reductions.append(ReductionRow(state="reduced", message=message, notes=found["info"], **counts))
    announce_linetest(tx, PLATFORM, "reduced", row, None, **counts)


def raw_message(row: LineTestRow) -> bytes:
    return zlib.decompress(row.message)


def raw_test(row: LineTestRow) -> LineTest:
    return read_linetest(pb.LineTest.FromString(raw_message(row)))


def original_file(row: LineTestRow) -> bytes:
    if row.original is None:
        en, zh = "The test came from an instrument, so it has no uploaded file.", "该测试来自仪器，没有上传的文件。"
        raise Refusal(404, "not_found", en, zh)
    return zlib.decompress(row.original)


def result_message(row: LineTestRow) -> pb.Reduction:
    if row.state != "reduced":
        en, zh = f"The test has no result: its state is {row.state}.", f"该测试没有计算结果，其状态为 {row.state}。"
        raise Refusal(409, "no_result", en, zh, problems=refusal_problems(row))
    return pb.ReduceResponse.FromString(row.reductions[-1].message).reduction


def result(row: LineTestRow) -> Reduction:
    return read_reduction(result_message(row))


def refusal_problems(row: LineTestRow) -> list[Problem]:
    if row.state != "refused":
        return []
    return [read_problem(problem) for problem in pb.ReduceResponse.FromString(row.reductions[-1].message).problems]


def announce_linetest(
    tx: Session, by: str, verb: str, row: LineTestRow, case_id: int | None = None, /, **detail: Fact
) -> None:
    facts: dict[str, Fact] = {"test": row.uid, "line": row.line, "instrument": row.instrument}
    announce(tx, by, f"linetest.{verb}", f"linetests/{row.uid}", case_id, **facts | detail)
