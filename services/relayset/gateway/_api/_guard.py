"""The check on every route under /v1: credential, rate, role and size, all before the body is read."""

from collections.abc import Callable, Coroutine
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.routing import APIRoute
from starlette.types import Message

from relayset.documents._text import clean
from relayset.gateway._api._negotiation import language
from relayset.gateway._config import MAX_BODY_BYTES
from relayset.gateway._gateway import Gateway
from relayset.gateway._refusals import Refusal, refused_input
from relayset.gateway._roles import Actor, Role
from relayset.gateway._uploads import check_nesting, too_large
from relayset.grid._problems import Lang, Text

_FORM_BYTES = 16_384  # what multipart adds to a file


def needs(*roles: Role) -> dict[str, Any]:
    """A route's `openapi_extra`. The guard enforces the very entry that the description shows."""
    return {"security": [{"bearer": []}], "x-roles": list(roles)}


def anyone() -> dict[str, Any]:
    return {"security": [], "x-roles": []}


def address(request: Request) -> str:
    return request.client.host if request.client else ""


class _Guarded(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handler, extra = super().get_route_handler(), self.openapi_extra or {}
        roles: list[Role] = extra["x-roles"]  # a route that names none stops the gateway from starting
        upload = "requestBody" in extra

        async def guarded(request: Request) -> Response:
            gateway: Gateway = request.app.state.gateway
            if roles:
                request.state.actor = await _identify(request, gateway)
                _admit(request.state.actor, roles, gateway)
            else:
                gateway.sign_ins_by_address.spend(address(request))
            _refuse_unknown_query(request, self.path_format)
            if upload:
                return await handler(_bounded(request, gateway.limits.upload_bytes, _FORM_BYTES))
            request = _bounded(request, MAX_BODY_BYTES if roles else _FORM_BYTES)
            check_nesting(await request.body())
            return await handler(request)

        return guarded


def _refuse_unknown_query(request: Request, path: str) -> None:
    """A misspelt filter would otherwise list everything."""
    if not request.query_params:
        return
    described = request.app.openapi()["paths"][path][request.method.lower()].get("parameters", ())
    known = sorted(parameter["name"] for parameter in described if parameter["in"] == "query")
    for name in sorted(request.query_params.keys() - set(known)):
        cure = Text(f"It takes: {', '.join(known)}.", f"可用参数：{'、'.join(known)}。")
        raise refused_input(Text("This route has no such parameter.", "该接口没有此参数。"), cure, clean(name)[:100])


async def _identify(request: Request, gateway: Gateway) -> Actor:
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer" and (actor := await gateway.actor(token.strip())):
        return actor
    gateway.strangers.spend(address(request))
    raise unknown_caller(
        "Send a valid token as `Authorization: Bearer TOKEN`.", "请以 `Authorization: Bearer 令牌` 提供有效的令牌。"
    )


def unknown_caller(en: str, zh: str) -> Refusal:
    return Refusal(401, "unauthenticated", en, zh, {"WWW-Authenticate": 'Bearer realm="relayset"'})


def _admit(actor: Actor, roles: list[Role], gateway: Gateway) -> None:
    gateway.requests.spend(actor.name)
    if not actor.may(*roles):
        en, zh = f"This needs the role {' or '.join(roles)}.", f"此操作需要 {' 或 '.join(roles)} 角色。"
        raise Refusal(403, "forbidden", en, zh)


def _bounded(request: Request, limit: int, allowance: int = 0) -> Request:
    """The same request, refused once its body passes the limit, whether or not it declared its length."""
    left = limit + allowance
    if int(request.headers.get("content-length", 0)) > left:
        raise too_large(limit, "bytes", "字节")

    async def receive() -> Message:
        nonlocal left
        message = await request.receive()
        left -= len(message.get("body", b""))
        if left < 0:
            raise too_large(limit, "bytes", "字节")
        return message

    return Request(request.scope, receive)


async def _gateway(request: Request) -> Gateway:
    found: Gateway = request.app.state.gateway
    return found


async def _actor(request: Request) -> Actor:
    found: Actor = request.state.actor
    return found


async def _language(
    request: Request,
    lang: Annotated[
        Lang | None, Query(description="The language of wording. Default: Accept-Language, else en.")
    ] = None,
) -> Lang:
    return lang or language(request)


Shared = Annotated[Gateway, Depends(_gateway)]
Caller = Annotated[Actor, Depends(_actor)]
Language = Annotated[Lang, Depends(_language)]


def routes(tag: str) -> APIRouter:
    return APIRouter(
        prefix="/v1",
        tags=[tag],
        route_class=_Guarded,
        dependencies=[Depends(_language)],
        generate_unique_id_function=lambda route: route.name,
    )
