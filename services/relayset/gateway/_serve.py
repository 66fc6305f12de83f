"""The gateway as a process."""

import signal
import socket
import ssl

import uvicorn

from relayset.gateway._accounts import first_token
from relayset.gateway._api._app import create_app
from relayset.gateway._config import database_url
from relayset.gateway._gateway import Gateway
from relayset.runtime import _config, _logs


def main() -> int:
    """Serve until SIGTERM or SIGINT. Raises `InputError` for a mistake in the environment."""
    _logs.configure("gateway")
    host, port = _config.address("HTTP_LISTEN", "127.0.0.1:8080")
    gateway = Gateway()
    server = uvicorn.Server(_server_config(gateway))

    def stop(*_: object) -> None:
        server.should_exit = True

    # uvicorn puts these back when it has stopped and raises the signal again, which must not end the process.
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, stop)
    try:
        if token := first_token(database_url()):
            print(f"First start. The token of the account admin, shown only this once: {token}", flush=True)
        with _listener(host, port) as listener:
            server.run([listener])
    finally:
        gateway.close()
    return 0


def _server_config(gateway: Gateway) -> uvicorn.Config:
    certificate, key = _config.path("HTTP_CERT"), _config.path("HTTP_KEY")
    if key and not certificate:
        _config.required("HTTP_CERT")
    proxies = _config.text("HTTP_PROXIES")
    config = uvicorn.Config(
        create_app(gateway),
        log_config=None,
        access_log=False,
        server_header=False,
        ws="none",
        lifespan="on",
        proxy_headers=bool(proxies),
        forwarded_allow_ips=proxies,
        ssl_certfile=certificate,
        ssl_keyfile=key,
        timeout_graceful_shutdown=10,
    )
    try:
        config.load()
    except ssl.SSLError as error:
        cure = (
            "Give a PEM certificate, and its key in RELAYSET_HTTP_KEY.",
            "请提供 PEM 证书，并在 RELAYSET_HTTP_KEY 给出私钥。",
        )
        raise _config.refused("HTTP_CERT", "It cannot be used for TLS.", "无法用于 TLS。", *cure) from error
    return config


def _listener(host: str, port: int) -> socket.socket:
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(host, port, proto=socket.IPPROTO_TCP)[0]
        # asyncio turns Nagle's algorithm off only on a socket that names its protocol.
        return socket.socket(family, kind, protocol, socket.create_server(address[:2], family=family).detach())
    except OSError as error:
        raise _config.unbound("HTTP_LISTEN", f"{host}:{port}") from error
