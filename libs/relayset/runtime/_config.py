"""Configuration from the environment. Each `RELAYSET_NAME` may instead be a file, named by `RELAYSET_NAME_FILE`."""

import os
from math import inf
from pathlib import Path

from relayset.grid._problems import InputError, Problem, Text

PREFIX = "RELAYSET_"


def refused(name: str, en: str, zh: str, cure_en: str, cure_zh: str) -> InputError:
    return InputError([Problem(Text(en, zh), Text(cure_en, cure_zh), Text(PREFIX + name, PREFIX + name))])


def text(name: str, default: str = "") -> str:
    """`name` has no prefix. An empty value counts as none."""
    file = os.environ.get(f"{PREFIX}{name}_FILE")
    if file:
        return _read(f"{name}_FILE", file).decode(errors="replace").strip() or default
    return os.environ.get(PREFIX + name) or default


def required(name: str) -> str:
    value = text(name)
    if not value:
        raise refused(name, "It is not set.", "未设置。", "It has no default: set it.", "该项没有默认值，请设置。")
    return value


def number(name: str, default: float, least: float = 0.0, most: float = inf) -> float:
    value = text(name)
    try:
        found = float(value or default)
    except ValueError:
        found = -inf
    if not least <= found <= most or found == inf:
        span = f"{least:g} … {most:g}"
        raise refused(
            name, f"{value!r} will not do.", f"不能取 {value!r}。", f"Give a number in {span}.", f"请填 {span}。"
        )
    return found


def address(name: str, default: str) -> tuple[str, int]:
    """`host:port`, or `[host]:port` for IPv6."""
    value = text(name, default)
    host, _, port = value.rpartition(":")
    if not host or not (port.isascii() and port.isdigit()) or int(port) > 65535:
        cure = (f"Write it like {default}.", f"请按 {default} 填写。")
        raise refused(name, f"{value!r} is no address.", f"{value!r} 不是地址。", *cure)
    return host.strip("[]"), int(port)


def path(name: str) -> str | None:
    """The name of a file that must be readable, such as a certificate."""
    file = os.environ.get(PREFIX + name)
    if file:
        _read(name, file)
    return file or None


def content(name: str) -> bytes | None:
    file = path(name)
    return _read(name, file) if file else None


def _read(name: str, file: str) -> bytes:
    try:
        return Path(file).read_bytes()
    except OSError as error:
        why = f"{file}: {error.strerror}"
        cure = ("Check the path and its permissions.", "请检查路径和权限。")
        raise refused(name, f"The file cannot be read ({why}).", f"无法读取文件（{why}）。", *cure) from error


def unbound(name: str, where: str) -> InputError:
    cure = ("Stop what uses it, or choose another address.", "请停止占用它的程序，或另选地址。")
    return refused(name, f"Cannot listen on {where}.", f"无法监听 {where}。", *cure)
