"""Accounts, cases, studies, sheets, the log and the outbox, with the triggers that keep records as written."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
_APPEND_ONLY = ("contents", "revisions", "results", "signatures", "log")
_SHEET_CONTENT = ("id", "number", "case_id", "device", "study_id", "digest", "entries", "message")
_STEPS = "'calculated>checked', 'checked>approved', 'approved>issued', 'issued>in_service'"


def _columns(kind: Any, *names: str, nullable: bool = False) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=nullable) for name in names]


def _link(name: str, target: str, kind: Any = sa.Integer, *, nullable: bool = False) -> sa.Column[Any]:
    return sa.Column(name, kind, sa.ForeignKey(f"{target}.id"), nullable=nullable)


def _table(name: str, *parts: Any, key: Any = sa.Integer, indexes: tuple[str, ...] = (), unique: str = "") -> None:
    constraints = [sa.UniqueConstraint(*unique.split(), name="_".join(("uq", name, *unique.split())))] if unique else []
    op.create_table(name, sa.Column("id", key, primary_key=True), *parts, *constraints)
    for columns in map(str.split, indexes):
        op.create_index("_".join(("ix", name, *columns)), name, columns)


def upgrade() -> None:
    _accounts()
    _cases()
    _studies()
    _sheets()
    _journal()
    if op.get_bind().dialect.name == "sqlite":
        _sqlite_triggers()
    else:
        _postgresql_triggers()


def _accounts() -> None:
    _table(
        "users",
        *_columns(sa.Text, "name", "full_name"),
        *_columns(sa.JSON, "roles"),
        *_columns(sa.Text, "password_hash", nullable=True),
        *_columns(sa.Boolean, "disabled"),
        *_columns(sa.DateTime, "created_at"),
        unique="name",
    )
    _table(
        "tokens",
        _link("user_id", "users"),
        *_columns(sa.Text, "secret_hash", "label"),
        *_columns(sa.Boolean, "from_sign_in", "revoked"),
        *_columns(sa.DateTime, "created_at"),
        *_columns(sa.DateTime, "expires_at", nullable=True),
        key=sa.Text,
        indexes=("user_id",),
        unique="secret_hash",
    )


def _cases() -> None:
    _table(
        "cases",
        *_columns(sa.Text, "name", "created_by"),
        *_columns(sa.Integer, "latest_revision", "sheets_numbered"),
        *_columns(sa.Text, "idempotency_key", nullable=True),
        *_columns(sa.DateTime, "created_at"),
        unique="created_by idempotency_key",
    )
    _table("contents", *_columns(sa.LargeBinary, "message"), key=sa.Text)
    _table(
        "revisions",
        _link("case_id", "cases"),
        *_columns(sa.Integer, "number"),
        _link("content_id", "contents", sa.Text),
        *_columns(sa.Text, "file", "comment", "created_by"),
        *_columns(sa.DateTime, "created_at"),
        unique="case_id number",
    )


def _studies() -> None:
    _table(
        "studies",
        _link("revision_id", "revisions"),
        *_columns(sa.Text, "uid", "state", "request_id", "created_by", "creator_name"),
        *_columns(sa.Boolean, "draft", "governs"),
        *_columns(sa.Double, "progress"),
        *_columns(sa.Integer, "requeues"),
        *_columns(sa.BigInteger, "job_sequence", nullable=True),
        *_columns(sa.Text, "failure_en", "failure_zh", "idempotency_key", nullable=True),
        *_columns(sa.Integer, "errors", "warnings", "notes", nullable=True),
        *_columns(sa.DateTime, "created_at", "heard_at"),
        *_columns(sa.DateTime, "started_at", "finished_at", nullable=True),
        sa.UniqueConstraint("uid", name="uq_studies_uid"),
        indexes=("revision_id", "state", "governs"),
        unique="created_by idempotency_key",
    )
    op.create_table(
        "results",
        sa.Column("id", sa.Integer, sa.ForeignKey("studies.id"), primary_key=True),
        *_columns(sa.LargeBinary, "message"),
    )


def _sheets() -> None:
    _table(
        "sheets",
        _link("case_id", "cases"),
        _link("study_id", "studies"),
        *_columns(sa.Text, "number", "device", "digest", "state"),
        *_columns(sa.JSON, "entries"),
        _link("stale_study_id", "studies", nullable=True),
        *_columns(sa.JSON, "new_entries", nullable=True),
        *_columns(sa.LargeBinary, "message"),
        indexes=("case_id device", "study_id"),
        unique="number",
    )
    serving = sa.text("state = 'in_service'")
    op.create_index(
        "one_sheet_in_service",
        "sheets",
        ["case_id", "device"],
        unique=True,
        sqlite_where=serving,
        postgresql_where=serving,
    )
    _table(
        "signatures",
        _link("sheet_id", "sheets"),
        *_columns(sa.Text, "state", "account", "full_name", "comment"),
        *_columns(sa.DateTime, "at"),
        unique="sheet_id state",
    )


def _journal() -> None:
    _table(
        "log",
        *_columns(sa.DateTime, "at"),
        *_columns(sa.Text, "actor", "action", "subject", "request_id"),
        _link("case_id", "cases", nullable=True),
        *_columns(sa.JSON, "detail"),
        key=_SERIAL,
        indexes=("subject", "case_id"),
    )
    _table(
        "outbox",
        *_columns(sa.Text, "uid", "kind", "topic"),
        *_columns(sa.LargeBinary, "body", nullable=True),
        *_columns(sa.DateTime, "created_at"),
        key=_SERIAL,
    )


def _guards() -> list[tuple[str, str, str, str]]:
    """Each trigger's name, table, statement and condition."""
    backward = f"NEW.state NOT IN (OLD.state, 'superseded') AND (OLD.state || '>' || NEW.state) NOT IN ({_STEPS})"
    return [
        *((f"{table}_never_updated", table, "UPDATE", "true") for table in _APPEND_ONLY),
        *((f"{table}_never_deleted", table, "DELETE", "true") for table in (*_APPEND_ONLY, "sheets")),
        ("sheets_keep_content", "sheets", f"UPDATE OF {', '.join(_SHEET_CONTENT)}", "true"),
        ("sheets_go_forward", "sheets", "UPDATE OF state", backward),
    ]


def _sqlite_triggers() -> None:
    # INSERT OR REPLACE deletes the row in its way without firing a delete trigger.
    taken = dict.fromkeys((*_APPEND_ONLY, "sheets"), "id = NEW.id")
    taken["revisions"] += " OR (case_id = NEW.case_id AND number = NEW.number)"
    taken["signatures"] += " OR (sheet_id = NEW.sheet_id AND state = NEW.state)"
    taken["sheets"] += " OR number = NEW.number"
    replacements = [
        (f"{table}_never_replaced", table, "INSERT", f"EXISTS (SELECT 1 FROM {table} WHERE {condition})")
        for table, condition in taken.items()
    ]
    for name, table, statement, condition in (*_guards(), *replacements):
        op.execute(
            f"CREATE TRIGGER {name} BEFORE {statement} ON {table} WHEN {condition} "
            f"BEGIN SELECT RAISE(ABORT, 'the record is immutable: {name}'); END"
        )


def _postgresql_triggers() -> None:
    op.execute(
        "CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
        "RAISE integrity_constraint_violation USING MESSAGE = 'the record is immutable: ' || TG_NAME; END $$"
    )
    for name, table, statement, condition in _guards():
        op.execute(
            f"CREATE TRIGGER {name} BEFORE {statement} ON {table} "
            f"FOR EACH ROW WHEN ({condition}) EXECUTE FUNCTION refuse_change()"
        )
    for table in (*_APPEND_ONLY, "sheets"):
        op.execute(f"CREATE TRIGGER {table}_never_emptied BEFORE TRUNCATE ON {table} EXECUTE FUNCTION refuse_change()")
