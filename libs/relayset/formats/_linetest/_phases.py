"""Readings that stand on a row or in a column for each phase, gathered into one record for each measurement."""

from collections.abc import Iterator

from relayset.formats._linetest._tables import ACROSS, MEASUREMENTS
from relayset.formats._records import refuse_twice
from relayset.grid._linetest import channels
from relayset.grid._validation._draft import Draft, Record

READINGS = ("u_v", "u_deg", "i_a", "i_deg", "p_w", "angle_deg")
_COLUMNS = {
    "u_v": ("u_v", "ub_v", "uc_v"),
    "u_deg": ("u_deg", "ub_deg", "uc_deg"),
    "i_a": ("i_a", "ib_a", "ic_a"),
    "i_deg": ("i_deg", "ib_deg", "ic_deg"),
    "p_w": ("pa_w", "pb_w", "pc_w"),
    "angle_deg": ("angle_deg", "angle_b_deg", "angle_c_deg"),
}
_INDEX = {"a": 0, "b": 1, "c": 2, "i": 0, "ii": 1}
_NAMES = {2: ("I", "II"), 3: ("A", "B", "C")}
_LABELS = frozenset(("test", "frequency_hz", "phase", "note"))


def gather(draft: Draft, rows: list[Record], *, skip_blank: bool) -> Iterator[Record]:
    """The sound measurements. A reading is a tuple where each phase has its own, and a number where all share one."""
    groups: list[list[Record]] = []
    open_groups: dict[object, list[Record]] = {}
    for row in rows:
        _gather_columns(draft, row)
        label = (row.get("test"), row.get("frequency_hz"))
        group = open_groups.get(label)
        if "phase" in row and group and all(_INDEX[other["phase"]] != _INDEX[row["phase"]] for other in group):
            group.append(row)
        else:
            groups.append([row])
            if "phase" in row:
                open_groups[label] = groups[-1]
    # A row whose label was refused may be the phase that another measurement lacks.
    strays = any(row.bad & _LABELS for row in rows)
    for group in groups:
        if any(row.bad for row in group) or (skip_blank and all(row.keys() <= _LABELS for row in group)):
            continue
        first, count = group[0], channels(group[0]["test"])
        if "phase" in first and (count > 1 or len(group) > 1 or first["phase"] in ("a", "b", "c")):
            if strays and len(group) < count:
                continue
            _gather_rows(draft, group, count)
        if not any(row.bad for row in group):
            yield first


def _gather_columns(draft: Draft, row: Record) -> None:
    if row.bad or not any(field.name in row for field in ACROSS):
        return
    count = channels(row["test"])
    for name, columns in _COLUMNS.items():
        if any(column in row for column in columns if column != name):
            for column in columns[:count]:
                if column not in row:
                    missing(draft, row, column)
            row[name] = tuple(row.pop(column) for column in columns if column in row)


def _gather_rows(draft: Draft, group: list[Record], count: int) -> None:
    first, test = group[0], group[0]["test"]
    by_index = {_INDEX[row["phase"]]: row for row in group}
    if count == 1 or max(by_index) >= count:
        en, zh = f"{test} has no reading for this phase.", "该试验没有这一相的读数。"
        cure = (
            "Where conductors are joined, give their total on one row, with no phase.",
            "导线并联时，请在一行中填总电流，相别留空。",
        )
        draft.refuse(by_index[max(by_index)], "phase", en, zh, *cure)
        return
    if lacking := [name for at, name in enumerate(_NAMES[count]) if at not in by_index]:
        en = f"{test} at {first['frequency_hz']:g} Hz has no row for {' and '.join(lacking)}."
        zh = f"{first['frequency_hz']:g} Hz 的该项试验缺少 {'、'.join(lacking)} {'相' if count == 3 else '回'}。"
        cure = ("Add it. Leave the phase blank on a row that stands for all.", "请补全；各相合填一行时，相别留空。")
        draft.refuse(first, "phase", en, zh, *cure)
        return
    ordered = [by_index[at] for at in range(count)]
    for name in sorted({name for row in group for name in row} - _LABELS):
        values = [row[name] for row in ordered if name in row]
        if name not in READINGS:
            first[name] = max(values) if name == "distortion_pct" else values[0]
            if name != "distortion_pct" and len(set(values)) > 1:
                refuse_twice(draft, first, name)
        elif any(isinstance(value, tuple) for value in values):
            refuse_twice(draft, first, name)
        elif len(values) == count:
            first[name] = tuple(values)
        else:
            missing(draft, next(row for row in ordered if name not in row), name)


def missing(draft: Draft, row: Record, name: str) -> None:
    field = MEASUREMENTS.by_name[name]
    draft.refuse(row, name, f"{name} is missing.", f"缺少{field.label.zh}。", "Fill it in.", "请补全。")
