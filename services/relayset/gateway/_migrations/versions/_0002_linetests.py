"""Line tests, their reductions and acceptances, and the instruments' reports. None is ever changed or deleted."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

# For each table, the row that a new one would collide with.
_TAKEN = {
    "linetests": "id = NEW.id OR uid = NEW.uid "
    "OR (created_by = NEW.created_by AND idempotency_key = NEW.idempotency_key)",
    "reductions": "id = NEW.id OR (linetest_id = NEW.linetest_id AND state = 'reduced')",
    "acceptances": "id = NEW.id OR (linetest_id = NEW.linetest_id AND case_id = NEW.case_id AND line = NEW.line)",
    "instrument_reports": "id = NEW.id",
}


def _columns(kind: Any, *names: str, nullable: bool = False) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=nullable) for name in names]


def _link(name: str, target: str) -> sa.Column[Any]:
    return sa.Column(name, sa.Integer, sa.ForeignKey(f"{target}.id"), nullable=False)


def _table(name: str, *parts: Any, key: Any = sa.Integer, index: str = "", unique: tuple[str, ...] = ()) -> None:
    constraints = [sa.UniqueConstraint(*one, name="_".join(("uq", name, *one))) for one in map(str.split, unique)]
    created = _columns(sa.DateTime, "created_at")
    op.create_table(name, sa.Column("id", key, primary_key=True), *parts, *created, *constraints)
    if index:
        op.create_index(f"ix_{name}_{index}", name, [index])


def upgrade() -> None:
    _table(
        "linetests",
        *_columns(sa.Text, "uid", "line", "other_line", "reference", "ending", "file", "digest"),
        *_columns(sa.Text, "request_id", "created_by"),
        *_columns(sa.Text, "instrument", "idempotency_key", nullable=True),
        *_columns(sa.LargeBinary, "message"),
        *_columns(sa.LargeBinary, "original", nullable=True),
        index="line",
        unique=("uid", "created_by idempotency_key"),
    )
    _table(
        "reductions",
        _link("linetest_id", "linetests"),
        *_columns(sa.Text, "state"),
        *_columns(sa.Integer, "errors", "warnings", "notes"),
        *_columns(sa.LargeBinary, "message"),
        index="linetest_id",
    )
    reduced = sa.text("state = 'reduced'")
    op.create_index(
        "one_result_of_a_test",
        "reductions",
        ["linetest_id"],
        unique=True,
        sqlite_where=reduced,
        postgresql_where=reduced,
    )
    _table(
        "acceptances",
        _link("linetest_id", "linetests"),
        _link("case_id", "cases"),
        _link("study_id", "studies"),
        *_columns(sa.Text, "line", "other_line", "comment", "created_by"),
        unique=("linetest_id case_id line",),
    )
    _table("instrument_reports", *_columns(sa.Text, "kind", "instrument", "topic"), key=sa.Text, index="kind")
    for table, taken in _TAKEN.items():
        if op.get_bind().dialect.name == "sqlite":
            _sqlite_triggers(table, taken)
        else:
            _postgresql_triggers(table)


def _sqlite_triggers(table: str, taken: str) -> None:
    for verb, statement, condition in (
        ("updated", "UPDATE", "true"),
        ("deleted", "DELETE", "true"),
        # INSERT OR REPLACE deletes the row in its way without firing a delete trigger.
        ("replaced", "INSERT", f"EXISTS (SELECT 1 FROM {table} WHERE {taken})"),
    ):
        op.execute(
            f"CREATE TRIGGER {table}_never_{verb} BEFORE {statement} ON {table} WHEN {condition} "
            f"BEGIN SELECT RAISE(ABORT, 'the record is immutable: {table}_never_{verb}'); END"
        )


def _postgresql_triggers(table: str) -> None:
    for verb, statement, each in (
        ("updated", "UPDATE", "ROW"),
        ("deleted", "DELETE", "ROW"),
        ("emptied", "TRUNCATE", "STATEMENT"),
    ):
        op.execute(
            f"CREATE TRIGGER {table}_never_{verb} BEFORE {statement} ON {table} "
            f"FOR EACH {each} EXECUTE FUNCTION refuse_change()"
        )
