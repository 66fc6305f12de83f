"""An administrator's YAML or JSON file, checked against a model, with each fault placed by its key."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from relayset.formats._markup import read_yaml
from relayset.formats._values import Repeats
from relayset.grid._problems import InputError, Problem, Text

_CURE = Text("docs/instruments.md lists every key.", "各项含义见 docs/instruments.md。")
_WORDS = {
    "missing": Text("It is missing.", "缺少此项。"),
    "extra_forbidden": Text("There is no such key.", "没有此项。"),
    "literal_error": Text("Give one of {expected}.", "可选：{expected}。"),
    "float_parsing": Text("Give a number.", "应为数字。"),
    "finite_number": Text("Give a number.", "应为数字。"),
    "int_parsing": Text("Give a whole number.", "应为整数。"),
    "greater_than": Text("It must be above {gt}.", "应大于 {gt}。"),
    "greater_than_equal": Text("It must be at least {ge}.", "不应小于 {ge}。"),
    "less_than_equal": Text("It must be at most {le}.", "不应大于 {le}。"),
    "model_type": Text("Give keys with their values.", "应为键值对。"),
    "too_short": Text("It is empty.", "不能为空。"),
    "string_too_short": Text("It is empty.", "不能为空。"),
}


class Model(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Wrong(ValueError):
    """What a model's own check raises."""

    def __init__(self, en: str, zh: str) -> None:
        super().__init__(en)
        self.text = Text(en, zh)


M = TypeVar("M", bound=Model)


def problem(path: Path, key: str, message: Text) -> Problem:
    place = f"{path}, {key}" if key else str(path)
    return Problem(message, _CURE, Text(place, place))


def read(path: Path) -> dict[str, Any]:
    try:
        data = read_yaml(path.read_text("utf-8-sig"), str(path))
    except (OSError, UnicodeError) as error:
        why = error.strerror if isinstance(error, OSError) else "UTF-8"
        raise InputError([problem(path, "", Text(f"It cannot be read ({why}).", f"无法读取（{why}）。"))]) from None
    if not isinstance(data, dict):
        raise InputError([problem(path, "", _WORDS["model_type"])])
    if repeated := _repeated(data):
        raise InputError(problem(path, key, Text("It is given twice.", "此项重复。")) for key in repeated)
    return data


def _repeated(data: object) -> list[str]:
    own = [str(key) for key in data.repeated] if isinstance(data, Repeats) else []
    parts = data.values() if isinstance(data, dict) else data if isinstance(data, list) else ()
    return own + [key for part in parts for key in _repeated(part)]


def checked(model: type[M], data: object, path: Path, under: str = "") -> M:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(problem(path, _key(under, fault["loc"]), _said(fault)) for fault in error.errors()) from None


def _key(under: str, location: tuple[int | str, ...]) -> str:
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location if part != "[key]")
    return (under + "".join(parts)).lstrip(".")


def _said(fault: Mapping[str, Any]) -> Text:
    facts = fault.get("ctx", {})
    if isinstance(wrong := facts.get("error"), Wrong):
        return wrong.text
    if words := _WORDS.get(fault["type"]):
        return Text(words.en.format(**facts), words.zh.format(**facts))
    return Text(f"{fault['msg']}.", f"取值无效（{fault['msg']}）。")
