"""`relayset up` as a real process."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import httpx

from tests.support.broker import until

ROOT = Path(__file__).parents[2]
RELAYSET = [sys.executable, "-m", "relayset.cli"]


def children(pid: int) -> dict[int, str]:
    """Each live child's command line."""
    found = {}
    for entry in Path("/proc").glob("[0-9]*"):
        try:
            state, parent = (entry / "stat").read_text().rpartition(")")[2].split()[:2]
            if int(parent) == pid and state != "Z":
                found[int(entry.name)] = (entry / "cmdline").read_text().replace("\0", " ")
        except OSError:
            continue
    return found


def alive(pid: int) -> bool:
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


class Up:
    """Use it in a `with`. `settings` are RELAYSET_ variables without the prefix."""

    def __init__(self, data: Path, *flags: object, **settings: object) -> None:
        self.data, self._flags = data, list(map(str, flags))
        self.environment = os.environ | {"LC_ALL": "C.UTF-8"} | {f"RELAYSET_{k}": str(v) for k, v in settings.items()}
        self._where = [] if "DATABASE_URL" in settings else ["--data", str(data)]
        self._output = data.parent / "up.txt"

    def __enter__(self) -> "Up":
        command = [*RELAYSET, "up", "--port", "0", "--data", self.data, *self._flags]
        with self._output.open("wb") as output:
            self.process = subprocess.Popen(command, env=self.environment, cwd=ROOT, stdout=output, stderr=output)
        until(lambda: "Ctrl-C stops it" in self.said() or self.process.poll() is not None, "the platform", 180)
        assert self.process.poll() is None, self.said()
        self.url = re.search(r"is up at (\S+)", self.said())[1]
        return self

    def __exit__(self, *_) -> None:
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGTERM)
        self.process.wait(90)

    def said(self) -> str:
        return self._output.read_text("utf-8")

    def pids(self, word: str = "") -> list[int]:
        return [pid for pid, command in children(self.process.pid).items() if word in command]

    def command(self, *arguments: object, token: str = "") -> subprocess.CompletedProcess:
        environment = self.environment | {"RELAYSET_TOKEN": token}
        command = [*RELAYSET, *map(str, arguments)]
        return subprocess.run(command, env=environment, cwd=ROOT, capture_output=True, text=True, timeout=300)

    def token(self, name: str, *roles: str) -> str:
        self.command("user", "add", name, *(f"--role={role}" for role in roles), *self._where).check_returncode()
        return self.command("token", "add", name, *self._where).stdout.strip()

    def client(self, token: str) -> httpx.Client:
        headers = {"Authorization": f"Bearer {token}"}
        return httpx.Client(base_url=self.url + "/v1", headers=headers, trust_env=False, timeout=120)
