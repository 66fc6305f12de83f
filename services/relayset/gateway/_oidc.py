"""Bearer tokens from an OpenID Connect issuer."""

import logging
import ssl
from collections.abc import Callable, Mapping
from contextlib import suppress
from math import inf
from threading import Lock
from time import monotonic
from typing import Any

import httpx
import jwt

from relayset.documents._text import clean
from relayset.gateway._config import Oidc
from relayset.gateway._refusals import Refusal
from relayset.gateway._roles import ROLES, Actor, account_name

_ALGORITHMS = ("RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA")
_FRESH_S = 300  # then the keys are fetched again
_USABLE_S = 3600  # while the issuer cannot be reached
_PAUSE_S = 10  # between fetches, however many unknown keys are named
_LEEWAY_S = 30
_log = logging.getLogger(__name__)


class Issuer:
    def __init__(self, config: Oidc, clock: Callable[[], float] = monotonic) -> None:
        self._config, self._clock = config, clock
        self._tls = ssl.create_default_context(cafile=config.authority)
        self._keys: list[dict[str, Any]] = []
        self._tried = self._fetched = -inf
        self._lock = Lock()

    def actor(self, token: str) -> Actor | None:
        """None for a token that is forged, out of date, or meant for another service."""
        try:
            header = jwt.get_unverified_header(token)
        except (jwt.PyJWTError, RecursionError):
            return None
        algorithm = header.get("alg")
        if algorithm not in _ALGORITHMS:
            return None
        for key in self._keys_named(header.get("kid")):
            # A key of another type than the algorithm's is refused with a TypeError or a ValueError.
            with suppress(jwt.PyJWTError, TypeError, ValueError):
                claims = jwt.decode(
                    token,
                    jwt.PyJWK(key, key.get("alg", algorithm)),
                    algorithms=_ALGORITHMS,
                    issuer=self._config.issuer,
                    audience=self._config.audience,
                    leeway=_LEEWAY_S,
                    options={"require": ["exp", "sub"]},
                )
                return self._described(claims)
        return None

    def _described(self, claims: Mapping[str, Any]) -> Actor | None:
        name, full_name = _claim(claims, self._config.name_claim), claims.get("name")
        if not isinstance(name, str):
            return None
        name = account_name(clean(name))
        if not 0 < len(name) <= 255 or name.startswith("("):
            return None
        given = _claim(claims, self._config.roles_claim)
        words = given.split() if isinstance(given, str) else given if isinstance(given, list) else []
        roles = frozenset(role for role in ROLES if self._config.role_prefix + role in words)
        return Actor(name, clean(full_name) if isinstance(full_name, str) and full_name else name, roles)

    def _keys_named(self, name: object) -> list[dict[str, Any]]:
        def matching() -> list[dict[str, Any]]:
            return [key for key in self._keys if name is None or key.get("kid") == name]

        if self._clock() - self._fetched > _FRESH_S or not matching():
            with self._lock:
                if self._clock() - self._tried > _PAUSE_S:
                    self._fetch()
                    self._tried = self._clock()
        if self._clock() - self._fetched > _USABLE_S:
            en, zh = "The sign-on service cannot be reached. Try again later.", "无法连接单点登录服务，请稍后重试。"
            raise Refusal(503, "unavailable", en, zh, {"Retry-After": str(_PAUSE_S)})
        return matching()

    def _fetch(self) -> None:
        try:
            answer = httpx.get(self._config.jwks_url, verify=self._tls, timeout=5, trust_env=False)
            keys = answer.raise_for_status().json()["keys"]
            self._keys = [key for key in keys if key.get("use", "sig") == "sig" and key.get("kty") != "oct"]
            self._fetched = self._clock()
        except (httpx.HTTPError, ValueError, LookupError, TypeError, AttributeError) as error:
            _log.warning("The issuer's keys cannot be fetched", extra={"error": repr(error)})


def _claim(claims: Mapping[str, Any], name: str) -> object:
    """A claim by its own name, or by a path such as `realm_access.roles`."""
    if name in claims:
        return claims[name]
    value: object = claims
    for part in name.split("."):
        value = value.get(part) if isinstance(value, Mapping) else None
    return value
