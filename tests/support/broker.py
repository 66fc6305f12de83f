"""A real nats-server on loopback, with JetStream and a password."""

import secrets
import socket
import subprocess
import sys
import time
from pathlib import Path


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def until(condition, what="the condition", seconds=60):
    """The first true value of `condition()`. The limit only keeps a broken test from hanging."""
    give_up = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < give_up, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value


def listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Nats:
    """Use it in a `with`. `environment` points a service at it. It can be stopped and started again."""

    def __init__(self, folder: Path, *arguments: str) -> None:
        self.folder, self.port, self.password = folder, free_port(), secrets.token_hex(16)
        self.url, self._arguments = f"nats://127.0.0.1:{self.port}", arguments
        self.environment = {"RELAYSET_NATS_URL": self.url, "RELAYSET_NATS_PASSWORD": self.password}

    def start(self) -> None:
        program = Path(sys.executable).with_name("nats-server")
        address = ["-a", "127.0.0.1", "-p", str(self.port), "--user", "relayset", "--pass", self.password]
        command = [program, *address, "-js", "-sd", self.folder, *self._arguments]
        self._process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        until(lambda: listening(self.port), "nats-server")

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()

    def __enter__(self) -> "Nats":
        self.start()
        return self

    def __exit__(self, *_) -> None:
        self.stop()
