"""Requests to a running platform's gateway."""

import ssl
from ipaddress import ip_address
from time import monotonic, sleep
from typing import Any, Self
from uuid import uuid4

import httpx

from relayset.cli._complaints import NotDone, warn
from relayset.grid._problems import InputError, Lang, Problem, Text
from relayset.runtime import _config

PROTOBUF = {"Accept": "application/x-protobuf"}

_PATIENCE_S = 60.0
_TIMEOUT = httpx.Timeout(600, connect=10)
_LATER = (429, 502, 503, 504)


class Platform:
    """Every request here is safe to repeat, and is repeated for a minute while a platform that has answered is away."""

    def __init__(self, url: str, token: str, lang: Lang, authority: str | None = None) -> None:
        self.url, self._lang, self._answered = url, lang, False
        # One id follows the whole command through the platform's logs.
        headers = {"Authorization": f"Bearer {token}", "Accept-Language": lang, "X-Request-Id": uuid4().hex}
        self._client = httpx.Client(
            base_url=url,
            headers=headers,
            timeout=_TIMEOUT,
            verify=ssl.create_default_context(cafile=authority),
            trust_env=not _loopback(httpx.URL(url).host),
        )

    @classmethod
    def from_environment(cls, url: str, lang: Lang) -> Self:
        try:
            parts = httpx.URL(url)
        except httpx.InvalidURL:
            parts = httpx.URL()
        if parts.scheme not in ("http", "https") or not parts.host:
            cure = Text("Write it like http://127.0.0.1:8080.", "请按 http://127.0.0.1:8080 填写。")
            raise InputError([Problem(Text("This is no URL.", "这不是网址。"), cure, Text("--server", "--server"))])
        token = _config.text("TOKEN").strip()
        if not token or not (token.isascii() and token.isprintable()):
            advice = ("Set it to one from `relayset token add`.", "请设为 `relayset token add` 生成的令牌。")
            raise _config.refused("TOKEN", "--server needs a token.", "--server 需要令牌。", *advice)
        if parts.scheme == "http" and not _loopback(parts.host):
            warn(
                Text(
                    "Without https, the token and the case travel in clear.", "未使用 https，令牌和算例以明文传输。"
                ).say(lang),
                lang,
            )
        return cls(url, token, lang, _config.path("SERVER_CA"))

    def call(
        self, method: str, path: str, *, patient: bool = True, missing_ok: bool = False, **options: Any
    ) -> httpx.Response:
        """Raises `InputError` for refused input, and `NotDone` for any other failure."""
        give_up = monotonic() + _PATIENCE_S * patient
        while True:
            try:
                response = self._client.request(method, "/v1" + path, **options)
            except httpx.TransportError as error:
                if not self._answered or monotonic() > give_up:
                    raise NotDone(
                        Text(f"{self.url} does not answer ({error}).", f"{self.url} 无响应（{error}）。")
                    ) from error
            else:
                self._answered = True
                if response.is_success or (missing_ok and response.status_code == 404):
                    return response
                if response.status_code not in _LATER or monotonic() > give_up:
                    raise self._refusal(response)
            sleep(1)

    def _refusal(self, response: httpx.Response) -> Exception:
        def same(text: str) -> Text:
            return Text(text, text)  # the platform has worded it in this run's language

        try:
            body = response.json()
            detail = str(body["detail"])
            listed = [(entry["message"], entry["cure"], entry["place"]) for entry in body["problems"]]
        except (ValueError, KeyError, TypeError):
            status = response.status_code
            return NotDone(
                Text(f"{self.url} answered {status}, unlike a platform.", f"{self.url} 返回 {status}，不像是平台。")
            )
        if listed:
            return InputError(
                Problem(same(text), same(cure), same(place) if place else None) for text, cure, place in listed
            )
        if response.status_code in (401, 403):
            return InputError([Problem(same(detail), same(""), same("RELAYSET_TOKEN"))])
        return NotDone(same(f"{self.url}: {detail}"))


def _loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
