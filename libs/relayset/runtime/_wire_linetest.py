"""Line tests and their reductions as protobuf messages, whose fields have the names of the data classes'."""

from dataclasses import fields, is_dataclass
from functools import cache
from types import UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np
from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import Message

from relayset.grid._linetest import LineTest
from relayset.grid._problems import Text
from relayset.grid._reduction import Reduction
from relayset.runtime._wire_case import numbers, words
from relayset.v1 import linetests_pb2 as pb


def linetest_message(test: LineTest) -> pb.LineTest:
    _fill(message := pb.LineTest(), test)
    return message


def read_linetest(message: pb.LineTest) -> LineTest:
    """It is not checked: a choice that is not set reads as "", for the reduction to refuse."""
    test: LineTest = _read(message, LineTest)
    return test


def reduction_message(reduction: Reduction) -> pb.Reduction:
    _fill(message := pb.Reduction(), reduction)
    return message


def read_reduction(message: pb.Reduction) -> Reduction:
    reduction: Reduction = _read(message, Reduction)
    return reduction


def _fill(message: Any, value: Any) -> None:
    message.SetInParent()
    if not is_dataclass(value) and not isinstance(value, Text):
        message.real, message.imaginary = value.real, value.imag
        return
    for field in message.DESCRIPTOR.fields:
        part = getattr(value, field.name)
        if part is None:
            continue
        if field.message_type:
            for entry in part if field.is_repeated else [part]:
                _fill(getattr(message, field.name).add() if field.is_repeated else getattr(message, field.name), entry)
        elif field.is_repeated:
            getattr(message, field.name).extend(np.asarray(part, float).tolist())
        else:
            setattr(message, field.name, numbers(field.enum_type)[part] if field.enum_type else part)


@cache
def _kinds(kind: type) -> dict[str, tuple[Any, bool]]:
    """Each field's type, and whether it may be None."""
    found = {}
    for name, hint in get_type_hints(kind).items():
        optional = get_origin(hint) in (Union, UnionType)
        found[name] = (get_args(hint)[0] if optional else hint, optional)
    return found


def _read(message: Any, kind: Any) -> Any:
    if kind is complex:
        return complex(message.real, message.imaginary)
    if kind is Text:
        return Text(message.en, message.zh)
    values: dict[str, Any] = {}
    for entry in fields(kind):
        field = message.DESCRIPTOR.fields_by_name.get(entry.name)
        if field is None:
            continue
        hint, optional = _kinds(kind)[entry.name]
        unset = field.has_presence and not message.HasField(entry.name)
        if unset and optional:
            values[entry.name] = None
        elif not unset or field.message_type:
            values[entry.name] = _value(message, field, hint)
    return kind(**values)


def _value(message: Message, field: FieldDescriptor, hint: Any) -> Any:
    value = getattr(message, field.name)
    if field.is_repeated and get_origin(hint) is not tuple:
        return np.array(value, float)
    if field.is_repeated:
        return tuple(_read(entry, get_args(hint)[0]) if field.message_type else entry for entry in value)
    if field.message_type:
        return _read(value, hint)
    return words(field.enum_type).get(value, "") if field.enum_type else value
