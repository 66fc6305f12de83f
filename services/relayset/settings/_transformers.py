"""Keeping a stage off the bus behind a transformer or, where it reaches that bus, waiting for what clears it."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from relayset.grid._case import Transformer
from relayset.grid._impedances import TRACTION_FACTOR
from relayset.grid._results import Bound, Evidence, Party, Setting
from relayset.settings._context import StageKey
from relayset.settings._draft import Draft, about
from relayset.settings._rules import current, distance
from relayset.settings._rules.common import after
from relayset.settings._scene import Behind
from relayset.settings._zone import Zone, first_least


class Through(NamedTuple):
    """The transformers in parallel, as the relay sees them in a three-phase fault behind them."""

    ohm: float
    infeed: float
    evidence: Evidence


def through(zone: Zone, behind: Behind, most: bool = False) -> Through | None:
    """In the condition where they look smallest, or largest. None where the relay never feeds that fault."""
    view, column = zone.view, behind.columns[0]
    own = abs(view.own.three_phase_a[:, column])
    theirs = abs(view.partner.three_phase_a[:, behind.columns].sum(axis=1))
    fed = view.own.forward[1][:, column] & (own > 0) & (theirs > 0)
    if not fed.any():
        return None
    volts = abs(view.partner.three_phase_v[:, column])
    seen = np.divide(-volts if most else volts, own, out=np.full(own.shape, np.inf), where=fed)
    (row,) = first_least(seen)
    return Through(float(volts[row] / theirs[row]), float(theirs[row] / own[row]), view.evidence("3ph", row, column))


def short_of(zone: Zone, behind: Behind, on_line: float | None = None) -> list[Bound]:
    """The bounds that keep a stage off one bus. `on_line` replaces stage II's factor on the line."""
    party, column, k = Party(behind.units[0].id), [behind.columns[0]], zone.k
    if zone.distance:
        return list(_distance_bounds(zone, behind, party, on_line))
    zero = zone.function == "zero_sequence"
    seen = zone.nearest(column)
    if seen is None:
        return []
    settings = [unit.instantaneous_a or 0.0 for unit in behind.units]
    if not zero and all(settings) and behind.near_bus == behind.units[0].hv_bus:
        own = about(current.above_transformer_stage(max(settings), len(settings), k), party)
        if own.value >= k.current_coordination * seen.value:
            return [own]
    factor = k.zero_transformer if zero else k.overcurrent_stage1
    bound = current.above_fault("short_of_transformer", current.table(zero), seen.value, factor, zero)
    return [about(bound, party, seen.evidence)]


def _distance_bounds(zone: Zone, behind: Behind, party: Party, on_line: float | None) -> Iterator[Bound]:
    ground, k = zone.function == "ground_distance", zone.k
    on_line = on_line or distance.line_factor(ground, k)
    found = through(zone, behind)
    tightest = np.inf
    if found:
        traction = behind.units[0].traction
        if traction:
            k_t = TRACTION_FACTOR[traction]
            bound = distance.short_of_traction(
                behind.before_ohm, found.ohm * k_t, found.infeed, k_t, on_line, ground, k
            )
        else:
            bound = distance.short_of_transformer(behind.before_ohm, found.ohm, found.infeed, on_line, ground, k)
        tightest = bound.value
        yield about(bound, party, found.evidence)
    seen = zone.nearest([behind.columns[0]])
    if seen and ground:
        bound = distance.short_of_measured("short_of_earth_fault_behind", "7.2.2.6 b", seen.value, k.ground_line)
        yield about(bound, party, seen.evidence)
    elif seen and k.measured_impedance * seen.value < tightest:
        bound = distance.short_of_measured("short_of_fault_behind", "7.2.3.5", seen.value, k.measured_impedance)
        yield about(bound, party, seen.evidence)


def backup_time(unit: Transformer, bus: str) -> float | None:
    """When the transformer's backup on the side of `bus` has finished."""
    side = next((side for side, own in unit.sides if own == bus), "hv")
    times = (unit.backup_time_s, getattr(unit, f"{side}_backup_time_s"))
    return max((time for time in times if time is not None), default=None)


def wait_for(draft: Draft, behind: Behind, solved: Mapping[StageKey, Setting], wished_s: float) -> None:
    """Grade a stage that reaches the bus with the first protection, in the order of 5.3.4, that its time allows."""
    zone, name = draft.zone, behind.units[0].id
    if zone.context.waived(draft.key, name):
        draft.find("no_coordination", "info", "named_point", "5.3.2", name)
        return
    choices = list(_choices(zone, behind, solved))
    if not choices:
        draft.find("missing_data", "error", "no_backup_time", "5.3.4", name, bus=behind.bus)
        return
    in_time = (choice for latest in (wished_s, draft.deadline) for choice in choices if choice.value <= latest + 1e-9)
    chosen = next(in_time, choices[-1])
    if chosen not in draft.waits:
        draft.waits.append(chosen)
    if choices[0].rule != "after_transformer":
        draft.find("missing_data", "warning", "backup_time_replaced", chosen.clause, name, bus=behind.bus)
    elif chosen is not choices[0]:
        draft.find("no_coordination", "warning", "transformer_passed_over", chosen.clause, name, bus=behind.bus)


def _choices(zone: Zone, behind: Behind, solved: Mapping[StageKey, Setting]) -> Iterator[Bound]:
    context, k, unit = zone.context, zone.k, behind.units[0]
    own = backup_time(unit, behind.near_bus)
    if own is not None:
        yield after("after_transformer", "5.3.4 a", own, Party(unit.id), k)
    side = next(side for side, bus in unit.sides if bus == behind.bus)
    other_side = getattr(unit, f"{side}_backup_time_s")
    if other_side is not None:
        yield after("after_other_side", "5.3.4 b", other_side, Party(unit.id), k)

    bus, site = context.case._bus[behind.bus], context.layout.site[behind.bus]
    relays = context.relays_on(site)
    stages = [
        [solved[key] for stage in range(2, 5) if (key := StageKey(relay.id, function, stage)) in solved]
        for relay in relays
        for function in relay.functions
    ]
    stages = [[setting for setting in own_stages if setting.enabled] for own_stages in stages]
    every_line = len({relay.line for relay in relays}) == len(context.layout.lines_at[site])
    if stages and all(stages) and every_line:
        for rule, clause, position in (("after_outgoing_backup", "5.3.4 c", -1), ("after_outgoing_line", "5.3.4 d", 0)):
            slowest = max((own_stages[position] for own_stages in stages), key=lambda setting: setting.time_s)
            yield after(rule, clause, slowest.time_s, Party(slowest.device, slowest.function, slowest.stage), k)
    elif bus.line_stage2_time_s is not None:
        known = [own_stages[0].time_s for own_stages in stages if own_stages]
        yield after("after_outgoing_line", "5.3.4 d", max([bus.line_stage2_time_s, *known]), Party(bus.id), k)
    if bus.busbar_protection and all(relay.pilot for relay in relays) and (every_line or not relays):
        yield after("after_busbar_protection", "5.3.4 e", bus.breaker_failure_time_s or 0.0, Party(bus.id), k)
