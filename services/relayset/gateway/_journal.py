"""The log and the events. Both are written in the transaction that causes them."""

import json
from typing import TypeAlias
from uuid import uuid4

from sqlalchemy.orm import Session

from relayset.gateway._tables import LogRow, OutboxRow, now
from relayset.runtime._logs import request_id

Fact: TypeAlias = str | int | bool | None


def log(tx: Session, actor: str, action: str, subject: str, case_id: int | None = None, /, **detail: Fact) -> LogRow:
    """`action` is `noun.verb`, and `subject` is the record's path under /v1."""
    entry = LogRow(
        at=now(),
        actor=actor,
        action=action,
        subject=subject,
        case_id=case_id,
        detail=detail,
        request_id=request_id.get(),
    )
    tx.add(entry)
    return entry


def announce(tx: Session, actor: str, action: str, subject: str, case_id: int | None, /, **detail: Fact) -> None:
    """Log it, and send it as a CloudEvent."""
    entry = log(tx, actor, action, subject, case_id, **detail)
    uid = uuid4().hex
    event = {
        "specversion": "1.0",
        "id": uid,
        "source": "/relayset/gateway",
        "type": f"relayset.{action}",
        "subject": subject,
        "time": entry.at.isoformat(),
        "datacontenttype": "application/json",
        **({"requestid": entry.request_id} if entry.request_id else {}),
        "data": {"actor": actor, "case": case_id, **detail},
    }
    tx.add(OutboxRow(uid=uid, kind="event", topic=action, body=json.dumps(event).encode()))
