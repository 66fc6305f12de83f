"""The `relayset` command. It loads the engines only when a job needs them, so that `--help` is quick."""

from relayset.cli._main import main

__all__ = ["main"]
