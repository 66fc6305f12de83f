"""Generate the protobuf stubs: `python -m tests.support.stubs FOLDER` writes `FOLDER/relayset/v1`."""

import subprocess
import sys
from pathlib import Path

PROTO = Path(__file__).parents[2] / "proto"


def generate(folder: Path) -> None:
    tools = Path(sys.executable).parent
    sources = sorted(PROTO.rglob("*.proto"))
    plugins = [f"--plugin={name}={tools / name}" for name in ("protoc-gen-mypy", "protoc-gen-mypy_grpc")]
    command = [sys.executable, "-m", "grpc_tools.protoc", f"-I{PROTO}", *plugins]
    subprocess.run([*command, f"--python_out={folder}", f"--mypy_out=quiet:{folder}", *sources], check=True)
    services = [path for path in sources if "\nservice " in path.read_text(encoding="utf-8")]
    outputs = [f"--grpc_python_out={folder}", f"--mypy_grpc_out=quiet,only_sync:{folder}"]
    subprocess.run([*command, *outputs, *services], check=True)


if __name__ == "__main__":
    generate(Path(sys.argv[1]))
