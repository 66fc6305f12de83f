"""Checks on a list of faults, against the case that they are to strike."""

from relayset.grid._case import Case
from relayset.grid._problems import Text
from relayset.grid._topology import absent
from relayset.grid._validation._draft import Draft, Record
from relayset.grid._validation._ids import BUS, LINE, Names


def check_faults(draft: Draft, faults: list[Record], case: Case) -> None:
    buses = Names(BUS, case._bus)
    references = {
        "mode": Names(Text("mode", "运行方式"), case._mode),
        "bus": buses,
        "line": Names(LINE, case._line),
        "open_at": buses,
    }
    for fault in faults:
        for field, names in references.items():
            if field in fault:
                names.resolve(draft, fault, field)
        if fault.given("bus") == fault.given("line"):
            en, zh = "A fault is either at a bus or on a line.", "故障应位于一条母线或一条线路上。"
            draft.refuse(
                fault, "bus", en, zh, "Fill in exactly one of bus and line.", "“母线”和“线路”必须且只能填一项。"
            )
        elif fault.given("line"):
            _check_on_line(draft, fault, case)
        else:
            for field in ("at", "open_at"):
                if field in fault:
                    en, zh = f"{field} applies only to a fault on a line.", f"{field} 只适用于线路上的故障。"
                    draft.refuse(fault, field, en, zh, "Clear it, or name a line.", "请清空此项，或改填线路。")


def _check_on_line(draft: Draft, fault: Record, case: Case) -> None:
    if not fault.given("at"):
        en, zh = "The fault has no position on its line.", "未给出故障在线路上的位置。"
        draft.refuse(fault, "at", en, zh, "Enter at, from 0 at from_bus to 1.", "请填写位置：首端为 0，末端为 1。")
    if "line" not in fault:
        return
    line = case._line[fault["line"]]
    if "open_at" in fault and fault["open_at"] not in (line.from_bus, line.to_bus):
        draft.refuse(
            fault,
            "open_at",
            f'"{fault["open_at"]}" is not an end of the line "{line.id}".',
            f"“{fault['open_at']}”不是线路“{line.id}”的端点。",
            f'Enter "{line.from_bus}" or "{line.to_bus}".',
            f"请填“{line.from_bus}”或“{line.to_bus}”。",
        )
    if "mode" in fault and line.id in absent(case._mode[fault["mode"]]):
        draft.refuse(
            fault,
            "line",
            f'The line "{line.id}" is out of service in the mode "{fault["mode"]}".',
            f"线路“{line.id}”在方式“{fault['mode']}”下已停运。",
            "Choose another line or mode.",
            "请改用其他线路或方式。",
        )
