"""Routes for signing in, and the log."""

from typing import Any

from fastapi import Response
from sqlalchemy import or_, select

from relayset.gateway import _accounts
from relayset.gateway._api._guard import Caller, Shared, anyone, needs, routes, unknown_caller
from relayset.gateway._api._models import Credentials, LogEntry, Me, SerialFilter, SignedIn, TextFilter
from relayset.gateway._api._paging import NewestFirst, Page, Paging
from relayset.gateway._gateway import off_loop
from relayset.gateway._roles import ROLES, account_name
from relayset.gateway._tables import LogRow

router = routes("access")

_FIELD_WORK = ("linetests/", "guided-tests/", "instruments/")  # subjects that belong to no case, and that all may see


@router.post("/sign-in", openapi_extra=anyone(), response_model=SignedIn)
async def sign_in(gateway: Shared, given: Credentials) -> Any:
    """Exchange a name and password for a token that lasts 12 hours."""
    gateway.sign_ins_by_name.spend(account_name(given.name))
    token = await off_loop(gateway.hashing, lambda: _accounts.sign_in(gateway.database, given.name, given.password))
    if token is None:
        raise unknown_caller("The name or the password is wrong.", "账号或密码错误。")
    return {"token": token.secret, "expires_at": token.expires_at}


@router.post("/sign-out", openapi_extra=needs("viewer"), status_code=204, response_class=Response)
def sign_out(gateway: Shared, actor: Caller) -> None:
    """End the sign-in that this token came from. An API token or an OIDC token stays valid."""
    if actor.token:
        with gateway.database.write() as tx:
            _accounts.sign_out(tx, actor.token)


@router.get("/me", openapi_extra=needs("viewer"))
async def get_me(actor: Caller) -> Me:
    """Who the token acts as."""
    return Me(name=actor.name, full_name=actor.full_name, roles=[role for role in ROLES if role in actor.roles])


@router.get("/log", openapi_extra=needs("viewer"), response_model=Page[LogEntry])
def list_log(
    gateway: Shared,
    caller: Caller,
    window: Paging,
    case: SerialFilter = None,
    subject: TextFilter = None,
    actor: TextFilter = None,
    action: TextFilter = None,
    newest_first: NewestFirst = False,
) -> Any:
    """Who did what. Only an administrator sees the entries on accounts and tokens."""
    given = {"case_id": case, "subject": subject, "actor": actor, "action": action}
    query = select(LogRow).filter_by(**{name: value for name, value in given.items() if value is not None})
    if not caller.may("admin"):
        query = query.where(or_(LogRow.case_id.is_not(None), *map(LogRow.subject.startswith, _FIELD_WORK)))
    with gateway.database.read() as tx:
        return window.of_rows(tx, query, LogRow.id, _entry, newest_first)


def _entry(row: LogRow) -> LogEntry:
    return LogEntry(
        id=row.id,
        at=row.at,
        actor=row.actor,
        action=row.action,
        subject=row.subject,
        case=row.case_id,
        detail=row.detail,
        request_id=row.request_id,
    )
