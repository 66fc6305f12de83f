"""The verdict of phase identification (DL/T 1583 5.3)."""

from collections.abc import Iterator, Sequence
from typing import Literal

from relayset.grid._linetest import Phasing
from relayset.grid._problems import Text
from relayset.grid._reduction import Verdict

_Outcome = Literal["correct", "crossed_or_broken", "earthed_or_crossed", "broken", "earthed"]

# The standard says only "zero" and "none".
_NO_CURRENT_A, _NO_CURRENT_SHARE = 0.001, 0.05
_NO_INSULATION_MOHM = 0.05

_MEANING: dict[_Outcome, Text] = {
    "correct": Text("is the same at both ends, whole and insulated.", "两端相别一致，无断线，无接地。"),
    "crossed_or_broken": Text(
        "is labelled differently at the far end, or is broken.", "两端相别标识不一致，或线路有断开点。"
    ),
    "earthed_or_crossed": Text(
        "is labelled differently at the far end, or is earthed on the way.", "两端相别标识不一致，或沿线有接地点。"
    ),
    "broken": Text("is broken.", "线路有断开点。"),
    "earthed": Text("is earthed on the way.", "沿线有接地点。"),
}


def verdicts(rows: Sequence[Phasing]) -> Iterator[Verdict]:
    currents = [value for row in rows if row.method == "dc" for value in (row.far_open, row.far_earthed)]
    for row in rows:
        outcome = _outcome(row, max(_NO_CURRENT_A, _NO_CURRENT_SHARE * max(currents, default=0)))
        letter, meaning = row.phase.upper(), _MEANING[outcome]
        message = Text(f"Phase {letter} {meaning.en}", f"{letter} 相{meaning.zh}")
        yield Verdict(method=row.method, phase=row.phase, outcome=outcome, message=message)


def _outcome(row: Phasing, no_current_a: float) -> _Outcome:
    if row.method == "dc":  # 5.3.1
        if row.far_open > no_current_a:
            return "earthed"
        return "correct" if row.far_earthed > no_current_a else "crossed_or_broken"
    if row.far_open < _NO_INSULATION_MOHM:  # 5.3.2
        return "earthed_or_crossed"
    return "correct" if row.far_earthed < _NO_INSULATION_MOHM else "broken"
