"""Checks on zero-sequence coupling: lines that lie side by side must form a passive network."""

from collections import defaultdict
from itertools import combinations, pairwise
from math import sqrt
from typing import NamedTuple

import numpy as np

from relayset.grid._validation._draft import Draft, Record

_EPSILON = 1e-9


class _Section(NamedTuple):
    """The stretch of one line that a mutual covers."""

    line: str
    start: float
    end: float

    @property
    def span(self) -> float:
        return abs(self.end - self.start)

    def holds(self, at: float) -> bool:
        return min(self.start, self.end) <= at <= max(self.start, self.end)

    def overlaps(self, other: "_Section") -> bool:
        ends = (self.start, self.end, other.start, other.end)
        return self.span + other.span - (max(ends) - min(ends)) > _EPSILON


class _Coupling(NamedTuple):
    record: Record
    a: _Section
    b: _Section

    def seen_from(self, line: str) -> tuple[_Section, _Section]:
        return (self.a, self.b) if self.a.line == line else (self.b, self.a)


def check_couplings(draft: Draft) -> None:
    by_line: defaultdict[str, list[_Coupling]] = defaultdict(list)
    for record in draft.tables["mutuals"]:
        coupling = _read(draft, record)
        if coupling is None or _repeats(draft, coupling, by_line[coupling.a.line]):
            continue
        if _passive(draft, [coupling.a.line, coupling.b.line], [coupling]):
            by_line[coupling.a.line].append(coupling)
            by_line[coupling.b.line].append(coupling)
    checked: set[frozenset[int]] = set()
    for line, couplings in by_line.items():
        if len(couplings) < 2:
            continue
        cuts = sorted({end for coupling in couplings for end in coupling.seen_from(line)[0][1:]})
        for low, high in pairwise(cuts):
            lines, group = _cross_section(by_line, line, (low + high) / 2)
            key = frozenset(id(coupling.record) for coupling in group)
            if len(group) > 1 and key not in checked and not any(coupling.record.bad for coupling in group):
                checked.add(key)
                _passive(draft, lines, group)


def _read(draft: Draft, record: Record) -> _Coupling | None:
    if "line_a" in record and record["line_a"] == record.get("line_b"):
        en, zh = "A line cannot be coupled to itself.", "线路不能与自身互感。"
        draft.refuse(record, "line_b", en, zh, "Name two different lines.", "请填写两条不同的线路。")
    sections = []
    for side in "ab":
        start, end = f"{side}_start", f"{side}_end"
        sections.append(_Section(record.get(f"line_{side}", ""), record.get(start, 0.0), record.get(end, 1.0)))
        if record.bad.isdisjoint((start, end)) and sections[-1].span < 1e-6:
            draft.refuse(
                record,
                record.entered(end, start),
                f"The coupled section has no length: {start} and {end} are both {sections[-1].end:g}.",
                f"互感区段长度为零：起点和终点都是 {sections[-1].end:g}。",
                "Give where it starts and ends, as fractions of the line from its from_bus.",
                "请填写区段的起点和终点（自线路首端起，占全长的比例）。",
            )
    lines = [draft.by_id["lines"].get(section.line) for section in sections]
    if record.bad or not all(line and "x0_ohm" in line and "r0_ohm" not in line.bad for line in lines):
        return None
    a_km, b_km = (draft.by_id["lines"][section.line].get("length_km", 0) * section.span for section in sections)
    if min(a_km, b_km) > 0 and max(a_km, b_km) > 1.3 * min(a_km, b_km):
        draft.warn(
            record,
            "a_end",
            f"The sections that lie side by side are {a_km:.4g} km and {b_km:.4g} km long.",
            f"并行的两个区段长度分别为 {a_km:.4g} km 和 {b_km:.4g} km。",
            "If the lines are coupled over a part only, give its start and end on each.",
            "若只有部分并行，请填写各自的起点和终点。",
        )
    return _Coupling(record, *sections)


def _repeats(draft: Draft, coupling: _Coupling, earlier: list[_Coupling]) -> bool:
    for other in earlier:
        near, far = other.seen_from(coupling.a.line)
        if far.line == coupling.b.line and near.overlaps(coupling.a) and far.overlaps(coupling.b):
            draft.refuse(
                coupling.record,
                "line_b",
                f'The same stretch of these lines is already coupled by "{other.record["id"]}".',
                f"这两条线路的同一区段已在“{other.record['id']}”中填过互感。",
                "Enter each coupling once; it acts both ways.",
                "每段互感只填一次，它对两条线路同时起作用。",
            )
            return True
    return False


def _cross_section(by_line: dict[str, list[_Coupling]], line: str, at: float) -> tuple[list[str], list[_Coupling]]:
    """The lines beside one point of a line, and the couplings among them there."""
    position = {line: at}
    lines = [line]
    group: dict[int, _Coupling] = {}
    for here in lines:
        for coupling in by_line[here]:
            near, far = coupling.seen_from(here)
            if not near.holds(position[here]):
                continue
            if far.line not in position:
                share = (position[here] - near.start) / (near.end - near.start)
                position[far.line] = far.start + share * (far.end - far.start)
                lines.append(far.line)
            if far.holds(position[far.line]):
                group[id(coupling.record)] = coupling
    return lines, list(group.values())


def _passive(draft: Draft, names: list[str], group: list[_Coupling]) -> bool:
    """Check the per-length matrices of a cross-section, each scaled so that X has a unit diagonal."""
    lines = [draft.by_id["lines"][name] for name in names]
    index = {name: n for n, name in enumerate(names)}
    x = np.eye(len(lines))
    r = np.diag([line.get("r0_ohm", 0.0) / line["x0_ohm"] for line in lines])
    for record, a, b in group:
        i, j = index[a.line], index[b.line]
        sign = 1 if (a.end > a.start) == (b.end > b.start) else -1
        scale = sign / sqrt(lines[i]["x0_ohm"] * a.span * lines[j]["x0_ohm"] * b.span)
        for matrix, field in ((x, "x0m_ohm"), (r, "r0m_ohm")):
            matrix[i, j] = matrix[j, i] = matrix[i, j] + scale * record.get(field, 0.0)
    for matrix, part, least in ((x, "x", _EPSILON), (r, "r", -_EPSILON)):
        if np.linalg.eigvalsh(matrix)[0] < least:
            if len(group) == 1:
                _refuse_pair(draft, group[0], part)
            else:
                _refuse_group(draft, names, group, part)
            return False
    return True


def _refuse_pair(draft: Draft, coupling: _Coupling, part: str) -> None:
    record, a, b = coupling
    own = [draft.by_id["lines"][section.line].get(f"{part}0_ohm", 0.0) * section.span for section in (a, b)]
    most, value = sqrt(own[0] * own[1]), record[f"{part}0m_ohm"]
    draft.refuse(
        record,
        f"{part}0m_ohm",
        f"{value:g} Ω is impossible: the {part}0 of the two coupled sections bounds it at {most:.4g} Ω.",
        f"{value:g} Ω 是不可能的：按两个互感区段自身的 {part}0，其上限为 {most:.4g} Ω。",
        f"Check it, the sections' ends and each line's {part}0_ohm.",
        f"请核对该值、区段的起止位置和两条线路的 {part}0_ohm。",
    )


def _refuse_group(draft: Draft, lines: list[str], group: list[_Coupling], part: str) -> None:
    ids = [coupling.record["id"] for coupling in group]
    pairs = {frozenset((coupling.a.line, coupling.b.line)) for coupling in group}
    lacking = next((pair for pair in combinations(lines, 2) if frozenset(pair) not in pairs), None)
    draft.refuse(
        max((coupling.record for coupling in group), key=lambda record: record.row or 0),
        f"{part}0m_ohm",
        f"The couplings {', '.join(ids)} are impossible together: their matrix is not that of a passive network.",
        f"互感 {'、'.join(ids)} 不可能同时成立：其阻抗矩阵不正定。",
        "Check their values and directions." + (f" Are {' and '.join(lacking)} coupled too?" if lacking else ""),
        "请核对数值和方向。" + (f"{' 与 '.join(lacking)} 之间是否也有互感？" if lacking else ""),
    )
