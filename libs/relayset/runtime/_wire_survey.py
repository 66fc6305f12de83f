"""Surveys and their answers as protobuf messages. The numbers cross bit for bit."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

import numpy as np

from relayset.grid._survey import Answer, Survey
from relayset.phasor._components import Phasors
from relayset.runtime._wire_faults import (
    condition_message,
    place_message,
    read_condition,
    read_place,
    read_terminal,
    terminal_message,
)
from relayset.v1 import faults_pb2 as pb

_COMPLEX = np.dtype("<c16")
_PART_BYTES = 1 << 20


def survey_message(survey: Survey) -> pb.Survey:
    terminals = list(dict.fromkeys(end for row in survey.watched for end in row if end))
    number = {end: k for k, end in enumerate(terminals)}
    return pb.Survey(
        conditions=map(condition_message, survey.conditions),
        places=map(place_message, survey.places),
        terminals=map(terminal_message, terminals),
        watches=(pb.Watch(terminals=[number[end] if end else -1 for end in row]) for row in survey.watched),
    )


def read_survey(message: pb.Survey) -> Survey:
    """Every watch must name terminals that the message has."""
    terminals = [*map(read_terminal, message.terminals), None]
    watched = tuple(tuple(terminals[k] for k in watch.terminals) for watch in message.watches)
    return Survey(tuple(map(read_condition, message.conditions)), tuple(map(read_place, message.places)), watched)


def answer_messages(index: int, answer: Answer) -> Iterator[pb.SurveyResponse]:
    conditions, places = answer.live.shape
    step = max(1, _PART_BYTES // (_COMPLEX.itemsize * places * (3 + 7 * len(answer.before_v))))
    for start in range(0, conditions, step):
        rows = slice(start, start + step)
        y0, z1, z2, current_a, drop_v, before_v = (
            values[..., rows, :].astype(_COMPLEX, copy=False).tobytes()
            for values in (answer.y0, answer.z1, answer.z2, answer.current_a, answer.drop_v, answer.before_v)
        )
        live = answer.live[rows]
        yield pb.SurveyResponse(
            index=index,
            conditions=len(live),
            live=live.tobytes(),
            y0=y0,
            z1=z1,
            z2=z2,
            current_a=current_a,
            drop_v=drop_v,
            before_v=before_v,
        )


def read_answers(surveys: Sequence[Survey], messages: Iterable[pb.SurveyResponse]) -> Iterator[Answer]:
    for index, parts in groupby(messages, lambda message: message.index):
        yield _answer(surveys[index], list(parts))


def _answer(survey: Survey, parts: list[pb.SurveyResponse]) -> Answer:
    places, watches = len(survey.places), len(survey.watched)

    def joined(name: str, *leading: int) -> Phasors:
        arrays = [np.frombuffer(getattr(p, name), _COMPLEX).reshape(*leading, p.conditions, places) for p in parts]
        return np.concatenate(arrays, axis=-2, dtype=complex)

    return Answer(
        np.frombuffer(b"".join(part.live for part in parts), bool).reshape(len(survey.conditions), places),
        joined("y0"),
        joined("z1"),
        joined("z2"),
        joined("current_a", watches, 3),
        joined("drop_v", watches, 3),
        joined("before_v", watches),
    )
