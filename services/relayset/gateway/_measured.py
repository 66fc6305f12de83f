"""A case revised to carry a line test's result (DL/T 584 7.1.1). Nothing here touches the database."""

from dataclasses import dataclass
from itertools import count
from typing import Any, Literal, TypeAlias

from relayset.documents._text import clean
from relayset.formats._parse import case_data, parse_case
from relayset.gateway._refusals import Refusal
from relayset.grid._case import Case, Line, Mutual
from relayset.grid._problems import InputError, Problem, Text
from relayset.grid._reduction import Reduction
from relayset.grid._validation._draft import ROW_TYPES

Direction: TypeAlias = Literal["same", "opposite"]
_Data: TypeAlias = dict[str, Any]

LENGTH_PCT = 3.0  # by which a line's length in the case may differ from the tested one
_ORIGIN_CHARACTERS = 1000
_RETEST = Text("Put it right, and upload the record or test again.", "请纠正后重新上传记录或重新测试。")


@dataclass(frozen=True, kw_only=True)
class Placing:
    """Where a result goes. `direction` is that of the two circuits, each taken from its `from_bus`."""

    line: str
    other_line: str | None  # None: not named. "": the coupling is to be left out
    direction: Direction | None
    length_km: float
    origin: str


def revised(case: Case, result: Reduction, placing: Placing) -> Case:
    """Raises `Refusal`, with the reason, where the result must not or cannot go into the case."""
    _check_findings(result)
    found = result.parameters
    own = {n: sequence.pi_z_ohm for n, sequence in (("1", found.positive), ("0", found.zero)) if sequence}
    z0m = found.coupling.z0m_ohm if found.coupling and placing.other_line != "" else None
    if not own and z0m is None:
        en, zh = "The result holds no Z1, Z0 or Z0m to take.", "计算结果中没有可采用的 Z1、Z0 或 Z0m。"
        raise Refusal(409, "nothing_measured", en, zh)
    line = _line(case, placing.line)
    _check_length(line, placing.length_km)
    data = case_data(case)
    if own:
        _set_line(_row(data, "lines", line.id), line, own, placing.origin)
    if z0m is not None:
        mutual = _mutual(case, data, line, placing)
        mutual.update(r0m_ohm=z0m.real, x0m_ohm=z0m.imag, measured=True, origin=f"Z0m: {placing.origin}")
    try:
        return parse_case(data)
    except InputError as error:
        en = "With the measured values the case is not valid: see `problems`."
        zh = "采用实测值后算例校验不通过，详见 `problems`。"
        raise Refusal(409, "invalid_case", en, zh, problems=error.problems) from error


def _check_findings(result: Reduction) -> None:
    errors = [Problem(one.message, _RETEST, field=one.kind) for one in result.findings if one.severity == "error"]
    if errors:
        en, zh = "The result has findings that are errors: see `problems`.", "计算结果含有错误，详见 `problems`。"
        raise Refusal(409, "result_has_errors", en, zh, problems=errors)


def _line(case: Case, name: str) -> Line:
    for line in case.lines:
        if line.id == name:
            return line
    en = f'The case has no line "{clean(name)}". Give its id in the case as `line` or `other_line`.'
    zh = f"算例中没有线路“{clean(name)}”。请用 `line` 或 `other_line` 给出其在算例中的编号。"
    raise Refusal(409, "unknown_line", en, zh)


def _check_length(line: Line, tested_km: float) -> None:
    if abs(line.length_km - tested_km) > tested_km * LENGTH_PCT / 100:
        raise Refusal(
            409,
            "length_differs",
            f'"{line.id}" is {line.length_km:g} km long in the case, and the tested line {tested_km:g} km: more than '
            f"{LENGTH_PCT:g} % apart. Check that it is the same line, and correct the length that is wrong.",
            f"算例中“{line.id}”长 {line.length_km:g} km，被测线路长 {tested_km:g} km，相差超过 {LENGTH_PCT:g} %。"
            "请核对是否为同一条线路，并更正有误的长度。",
        )


def _row(data: _Data, table: str, name: str) -> _Data:
    rows: list[_Data] = data[table]
    return next(row for row in rows if row["id"] == name)


def _set_line(row: _Data, line: Line, own: dict[str, complex], origin: str) -> None:
    for n, z in own.items():
        for part, value in (("r", z.real), ("x", z.imag)):
            row.pop(f"{part}{n}_ohm_per_km", None)
            row[f"{part}{n}_ohm"] = value
    if "1" in own:
        row.pop("conductor", None)
    both = len(own) == 2
    # A sequence that was not tested is as good as it was, so the flag stays, even one that the conductor implied.
    row["measured"] = both or line.measured
    origins = [f"{', '.join(f'Z{n}' for n in own)}: {origin}", "" if both else line.origin]
    row["origin"] = "; ".join(filter(None, origins))[:_ORIGIN_CHARACTERS]


def _mutual(case: Case, data: _Data, line: Line, placing: Placing) -> _Data:
    """The pair's one row, made if need be, and turned the right way."""
    if placing.other_line is None or placing.other_line == line.id:
        raise _ambiguous(
            'The test measured a coupling, but no second circuit is named. Give `other_line`, or "" to leave it out.',
            '该测试测得了互感，但未指明另一回线路。请给出 `other_line`；不采用互感则填 ""。',
        )
    other = _line(case, placing.other_line)
    pair = [mutual for mutual in case.mutuals if {mutual.line_a, mutual.line_b} == {line.id, other.id}]
    if len(pair) > 1:
        names = ", ".join(mutual.id for mutual in pair)
        raise _ambiguous(
            f"The two lines are coupled in several sections ({names}), and the test gives only their total. "
            'Share it out in a revision of your own, and accept with `other_line` "".',
            f"两条线路分多个区段互感（{names}），而测试只给出总和。"
            '请自行分摊并上传新版本，采用时将 `other_line` 填为 ""。',
        )
    present = pair[0] if pair else None
    whole = present is None or abs((present.a_end - present.a_start) * (present.b_end - present.b_start)) == 1
    if whole:
        _check_length(other, placing.length_km)
    direction = _direction(placing.direction, present, _by_ends(case, line, other) if whole else None)
    if present is None:
        present = Mutual(id=_free_id(case, f"{line.id}~{other.id}"), line_a=line.id, line_b=other.id, x0m_ohm=0)
        data.setdefault("mutuals", []).append({"id": present.id, "line_a": line.id, "line_b": other.id})
    row = _row(data, "mutuals", present.id)
    if direction != _as_entered(present):
        row.update(b_start=present.b_end, b_end=present.b_start)
    return row


def _as_entered(mutual: Mutual) -> Direction:
    return "same" if (mutual.a_end > mutual.a_start) == (mutual.b_end > mutual.b_start) else "opposite"


def _by_ends(case: Case, line: Line, other: Line) -> Direction | None:
    """Circuits that run side by side from end to end leave a shared bus, or else a shared station, together."""
    for place in ({bus.id: bus.id for bus in case.buses}, {bus.id: bus.station or (bus.id,) for bus in case.buses}):
        start, end, other_start, other_end = (place[bus] for one in (line, other) for bus in (one.from_bus, one.to_bus))
        same, opposite = start == other_start or end == other_end, start == other_end or end == other_start
        if same != opposite:
            return "same" if same else "opposite"
    return None


def _direction(stated: Direction | None, present: Mutual | None, by_ends: Direction | None) -> Direction:
    if stated and by_ends not in (None, stated):
        raise _ambiguous(
            f'The ends that the two lines share make their direction "{by_ends}", not "{stated}". Check the lines.',
            f'按两条线路的公共端，其走向应为 "{by_ends}"，而不是 "{stated}"。请核对线路。',
        )
    if present and not stated and by_ends not in (None, _as_entered(present)):
        raise _ambiguous(
            f'"{present.id}" runs against the ends that its lines share. Give `direction` "{by_ends}" to turn it.',
            f'互感“{present.id}”的方向与两条线路的公共端不符。给出 `direction` 为 "{by_ends}" 即可将其改正。',
        )
    if direction := stated or by_ends or (_as_entered(present) if present else None):
        return direction
    raise _ambiguous(
        'The two lines share no bus or station. Give `direction`: "same" if their from_bus ends lie side by side, '
        'else "opposite".',
        '两条线路没有公共的母线或厂站。请给出 `direction`：两者首端并排时为 "same"，否则为 "opposite"。',
    )


def _free_id(case: Case, wanted: str) -> str:
    taken = {getattr(row, "id", None) for table in ROW_TYPES for row in getattr(case, table)}
    names = (wanted[:190] + (f"~{n}" if n > 1 else "") for n in count(1))
    return next(name for name in names if name not in taken)


def _ambiguous(en: str, zh: str) -> Refusal:
    return Refusal(409, "ambiguous_coupling", en, zh)
