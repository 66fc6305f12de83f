"""Enterprise sign-on, against an issuer on loopback."""

import json
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from jwt.algorithms import ECAlgorithm, RSAAlgorithm

from relayset.gateway import _accounts, _config
from relayset.gateway._oidc import Issuer
from relayset.gateway._refusals import Refusal
from relayset.grid import InputError
from tests.gateway.harness import Running, ok, refusal

KEY, OTHER_KEY = (rsa.generate_private_key(65537, 2048) for _ in range(2))
CURVE_KEY = ec.generate_private_key(ec.SECP256R1())


class MockIssuer(HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Keys)
        self.url, self.status, self.fetches = f"http://127.0.0.1:{self.server_port}", 200, 0
        self.keys = [RSAAlgorithm.to_jwk(KEY.public_key(), as_dict=True) | {"kid": "first"}]
        self.settings = {"OIDC_ISSUER": self.url, "OIDC_AUDIENCE": "relayset", "OIDC_JWKS_URL": f"{self.url}/keys"}

    def token(self, key=KEY, algorithm="RS256", kid="first", **changes):
        claims = {"iss": self.url, "aud": "relayset", "sub": "u-1", "exp": time.time() + 3600, "roles": ["checker"]}
        claims = {name: value for name, value in (claims | changes).items() if value is not None}
        return jwt.encode(claims, key, algorithm, {"kid": kid})


class Keys(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.fetches += 1
        self.send_response(self.server.status)
        self.end_headers()
        self.wfile.write(json.dumps({"keys": self.server.keys}).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def issuer():
    with MockIssuer() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_only_a_sound_token_for_this_service_is_let_in(sqlite, issuer):
    unsound = [
        issuer.token(OTHER_KEY),
        issuer.token(kid="unknown"),
        issuer.token(None, "none"),
        issuer.token("s" * 32, "HS256"),
        issuer.token(CURVE_KEY, "ES256"),
        issuer.token(iss=issuer.url + "/other"),
        issuer.token(aud="another service"),
        issuer.token(aud=None),
        issuer.token(exp=time.time() - 3600),
        issuer.token(exp=None),
        issuer.token(nbf=time.time() + 3600),
        issuer.token(sub=None),
        issuer.token(sub="(platform)"),
    ]
    with Running(sqlite, **issuer.settings) as api:
        me = ok(api.get("/me", issuer.token(name="审核员", roles=["checker", "janitor"])))
        assert me == {"name": "u-1", "full_name": "审核员", "roles": ["checker"]}
        assert [api.get("/me", token).status_code for token in unsound] == [401] * len(unsound)
        assert refusal(api.get("/cases", issuer.token(roles=None))) == (403, "forbidden")


def test_a_sign_on_under_an_accounts_name_is_that_person_with_the_tokens_roles(sqlite, issuer):
    claims = {"OIDC_NAME_CLAIM": "login", "OIDC_ROLES_CLAIM": "realm.roles", "OIDC_ROLE_PREFIX": "relay-"}
    with Running(sqlite, **issuer.settings, **claims) as api:
        token = issuer.token(login="Engineer", realm={"roles": ["relay-checker", "admin"]})
        assert ok(api.get("/me", token))["roles"] == ["checker"]
        assert refusal(api.post(f"/sheets/{api.sheet(api.studied())}/check", token)) == (403, "own_calculation")
        with api.database.write() as tx:
            _accounts.set_disabled(tx, "admin", "engineer", True)
        assert api.get("/me", token).status_code == 401


def test_keys_are_rotated_and_outlast_a_short_outage(issuer):
    now = 0
    checker = Issuer(_config.Oidc(issuer=issuer.url, audience="relayset", jwks_url=issuer.url), lambda: now)
    assert checker.actor(issuer.token())
    issuer.keys = [ECAlgorithm.to_jwk(CURVE_KEY.public_key(), as_dict=True) | {"kid": "second"}]
    rotated = issuer.token(CURVE_KEY, "ES256", "second")
    assert (checker.actor(rotated), issuer.fetches) == (None, 1)
    now = 11
    assert checker.actor(rotated)
    assert checker.actor(issuer.token()) is None
    issuer.status, now = 500, 1000
    assert checker.actor(rotated)
    now = 5000
    with pytest.raises(Refusal, match="cannot be reached"):
        checker.actor(rotated)


def test_half_a_configuration_or_keys_over_plain_http_are_refused(monkeypatch):
    monkeypatch.setenv("RELAYSET_OIDC_ISSUER", "https://issuer.invalid")
    with pytest.raises(InputError, match="OIDC_AUDIENCE"):
        _config.oidc()
    monkeypatch.setenv("RELAYSET_OIDC_AUDIENCE", "relayset")
    monkeypatch.setenv("RELAYSET_OIDC_JWKS_URL", "http://issuer.invalid/keys")
    with pytest.raises(InputError, match="https"):
        _config.oidc()
