"""A simulated tester on a loopback socket."""

import socket
import sys
from contextlib import suppress
from socketserver import StreamRequestHandler, ThreadingTCPServer
from threading import Thread
from typing import Literal, Self

from relayset.instruments._simulator import _protocols
from relayset.instruments._simulator._bench import Bench

HOST = "127.0.0.1"

_PROTOCOLS = {
    "scpi": (_protocols.read_scpi, _protocols.answer_scpi),
    "modbus": (_protocols.read_modbus, _protocols.answer_modbus),
}


class _Connection(StreamRequestHandler):
    server: "BenchServer"
    disable_nagle_algorithm = True

    def handle(self) -> None:
        bench, mute = self.server.bench, False
        read, answer = _PROTOCOLS[self.server.driver]
        with suppress(OSError):
            while request := read(self.rfile):
                if sys.platform == "linux":  # else each command that has no answer holds the next up for 40 ms
                    self.connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
                with bench.lock:
                    if "unreachable" in bench.faults or (bench.on and bench.take("drop")):
                        return
                    reply = b"" if mute else answer(bench, request)
                    mute = mute or (bench.on and bench.take("mute"))
                if reply and not mute:
                    self.wfile.write(reply)


class BenchServer(ThreadingTCPServer):
    """It listens from the start, and answers inside a `with`. Port 0 takes a free one."""

    allow_reuse_address = daemon_threads = True

    def __init__(self, bench: Bench, driver: Literal["scpi", "modbus"], port: int = 0) -> None:
        super().__init__((HOST, port), _Connection)
        self.bench, self.driver, self.port = bench, driver, self.server_address[1]

    def __enter__(self) -> Self:
        Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.shutdown()
        self.server_close()
        self.bench.feed_watchdog(0)


def entry(driver: str, port: int) -> dict[str, str]:
    """How an instruments file names the simulated tester on this port."""
    address = f"TCPIP::{HOST}::{port}::SOCKET" if driver == "scpi" else f"{HOST}:{port}"
    return {"id": f"simulator-{driver}", "profile": f"simulator-{driver}", "address": address}
