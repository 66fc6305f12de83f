"""A stage being set: the bounds on it, and how one value and one time are chosen among them."""

from collections.abc import Iterable
from dataclasses import replace
from math import ceil, floor, inf

from relayset.grid._results import (
    Bound,
    Evidence,
    Finding,
    Party,
    Remark,
    Sensitivity,
    Setting,
    Severity,
    Status,
    Trace,
)
from relayset.settings._extras import extras, swing_blocking
from relayset.settings._finding import finding
from relayset.settings._rules import ROMAN
from relayset.settings._rules.common import after, given
from relayset.settings._zone import Zone

_SAME = 1e-9


class Draft:
    """When bounds conflict, `caps` (load, the grid above) beat `floors` (sensitivity), which beat `limits`
    (coordination): DL/T 584 4.2 and 5.3.1."""

    def __init__(self, zone: Zone, stage: int, caps: Iterable[Bound]) -> None:
        self.zone, self.stage, self.key = zone, stage, zone.key(stage)
        self.pin = zone.context.pins.get(self.key)
        self.caps = list(caps)
        self.floors: list[Bound] = []
        self.limits: list[Bound] = []
        self.aside: list[Bound] = []  # looked at, and not in force
        self.waits: list[Bound] = []
        self.deadlines: list[Bound] = []
        self.sensitivities: list[Sensitivity] = []
        self.remarks: list[Remark] = []
        self.findings: list[Finding] = []
        self.enabled = in_service(zone, stage)
        if not zone.fitted(stage) and not self.enabled:
            self.remark("not_fitted", "7.2.11.4" if zone.function == "overcurrent" else "7.2.1.1")
        symbol = "Z_lim" if zone.distance else "I_lim"
        for limit in zone.context.limits(self.key):
            value = limit.max_reach_ohm if zone.distance else limit.min_current_a
            if value is not None:
                self.caps.append(given("upper_grid_limit", "5.5.1", "must_not_reach", symbol, value))
            if limit.max_time_s is not None:
                self.deadlines.append(given("upper_grid_limit", "5.5.1", "not_after", "t_lim", limit.max_time_s))
        self.caps.sort(key=lambda bound: (self.reach(bound), bound.rule))
        self.deadlines.sort(key=lambda bound: bound.value)
        self.fixed = self._pinned_value()
        self.value = 0.0
        self._winner: Bound | None = None

    def _pinned_value(self) -> Bound | None:
        pin, zone = self.pin, self.zone
        if pin is None or (pin.primary is None and pin.secondary is None):
            return None
        value = pin.primary or (pin.secondary or 0.0) * zone.scale.primary_per_secondary
        return given("pinned", "4.5", "fixed", "Z_op" if zone.distance else "I_op", value)

    def remark(self, rule: str, clause: str, **facts: str | int | float) -> None:
        self.remarks.append(Remark(rule, clause, facts))

    def find(
        self,
        kind: str,
        severity: Severity,
        cause: str,
        clause: str,
        other: str | None = None,
        evidence: Evidence | None = None,
        **facts: str | int | float,
    ) -> None:
        self.findings.append(finding(kind, severity, cause, clause, self.key, other, evidence, **facts))

    def follow(self, previous: Setting) -> None:
        """Reach never shrinks, and time grows by a step, even after a stage that is switched off."""
        own = Party(previous.device, previous.function, previous.stage)
        symbol = f"{'Z' if self.zone.distance else 'I'}_op{ROMAN[previous.stage]}"
        self.floors.append(given("previous_stage", "5.3.1", "must_reach", symbol, previous.primary, own))
        self.waits.append(after("after_own_stage", "5.5.5", previous.time_s, own, self.zone.k))

    def settable(self, bound: Bound) -> float:
        """The nearest value that the relay can take on the bound's safe side."""
        scale = self.zone.scale
        if bound.sense == "fixed":
            return scale.rounded(bound.value, "nearest")
        return scale.rounded(bound.value, "longer" if bound.sense == "must_reach" else "shorter")

    def reach(self, bound: Bound) -> float:
        return self.zone.scale.reach(self.settable(bound))

    def need(self, *more: Bound) -> float:
        """The reach that the stage will have at least, whatever its neighbours ask."""
        if self.fixed:
            return self.reach(self.fixed)
        wanted = max(map(self.reach, (*self.floors, *more)), default=-inf)
        return min(wanted, self.reach(self.caps[0])) if self.caps else wanted

    def allow(self, bounds: Iterable[Bound], need: float) -> bool:
        return all(self.reach(bound) >= need - _SAME * abs(need) for bound in bounds)

    def holds(self, bound: Bound) -> bool:
        """Whether the chosen value respects a bound."""
        margin = self.zone.scale.reach(self.value - bound.value) / max(self.value, bound.value)
        return margin >= -_SAME if bound.sense == "must_reach" else margin <= _SAME

    def choose(self, *, least: bool = False, to_cap: bool = False) -> None:
        """The farthest reach that the limits allow. With no limit, or under `least`, what the floors ask."""
        winner = max(self.floors, key=self.reach, default=None)
        farthest = min(self.limits + self.caps[:to_cap], key=self.reach, default=None)
        if farthest and (winner is None or (not least and self.reach(farthest) >= self.reach(winner))):
            winner = farthest
        if self.caps and (winner is None or self.reach(winner) > self.reach(self.caps[0])):
            winner = self.caps[0]
        self._winner = self.fixed or winner
        assert self._winner is not None, "every stage has a bound"
        self.value = self.settable(self._winner)

    def set_aside_unmet(self, bounds: list[Bound]) -> None:
        unmet = [bound for bound in bounds if not self.holds(bound) and bound.rule != "previous_stage"]
        self.aside += unmet
        bounds[:] = (bound for bound in bounds if bound not in unmet)

    @property
    def decider(self) -> str:
        """The rule that decided the value."""
        return self._winner.rule if self._winner else ""

    @property
    def wished_s(self) -> float:
        """The latest time that leaves the relay's later stages room for their steps."""
        zone, latest = self.zone, self.deadline
        for steps, stage in enumerate(range(self.stage + 1, (zone.stage_for("last") or 0) + 1), 1):
            pin = zone.context.pins.get(zone.key(stage))
            times = [limit.max_time_s for limit in zone.context.limits(zone.key(stage))] + [pin.time_s if pin else None]
            latest = min([latest, *(time - steps * zone.k.time_step_s for time in times if time is not None)])
        return latest

    @property
    def deadline(self) -> float:
        """The latest time that the stage may have."""
        if self.pin and self.pin.time_s is not None:
            return self.pin.time_s
        return self.deadlines[0].value if self.deadlines else inf

    def finish(self) -> tuple[Setting, list[Finding]]:
        zone, winner = self.zone, self._winner
        assert winner is not None, "`choose` comes first"
        time_s, times = self._time()
        for cap in self.caps:
            if not self.holds(cap):
                cause = "over_limit" if cap.rule == "upper_grid_limit" else "over_cap"
                self.find(
                    "overreach", "error", cause, cap.clause, evidence=cap.evidence, value=self.value, bound=cap.value
                )
        if not all(self.holds(bound) for bound in self.floors if bound.rule == "previous_stage"):
            self.find("stage_order", "warning", "shorter_than_previous", "5.3.1")
        if abs(self.value - winner.value) > _SAME * self.value:
            self.remark(
                "rounded",
                winner.clause,
                exact=winner.value,
                value=self.value,
                step=zone.scale.step,
                unit="Ω" if zone.distance else "A",
            )
        if self.pin and self.pin.enabled is not None:
            self.enabled = self.pin.enabled
            self.remark("pinned_on" if self.enabled else "pinned_off", "4.5")
        blocked, why = swing_blocking(zone, self.stage, time_s)
        self.remarks.append(why)
        in_force = [*self.limits, *self.floors, *self.caps, *([self.fixed] if self.fixed else [])]
        bounds = [_marked(b, "decided" if b is winner else "met" if self.holds(b) else "broken") for b in in_force]
        bounds += [_marked(bound, "set_aside") for bound in self.aside]
        setting = Setting(
            device=self.key.device,
            function=zone.function,
            stage=self.stage,
            enabled=self.enabled,
            primary=self.value,
            secondary=round(self.value / zone.scale.primary_per_secondary, 9),
            unit="ohm" if zone.distance else "A",
            time_s=time_s,
            directional=zone.directional,
            clause=winner.clause,
            trace=Trace(tuple(bounds), times, tuple(self.sensitivities), tuple(self.remarks)),
            pinned=self.pin is not None,
            swing_blocking=blocked,
            extras=extras(zone),
        )
        return setting, self.findings if self.enabled else []

    def _time(self) -> tuple[float, tuple[Bound, ...]]:
        step = self.zone.k.time_resolution_s * self.zone.context.case.study.rounding
        times = [*self.waits, *self.deadlines]
        winner = slowest = max(self.waits, key=lambda bound: bound.value)
        time_s = wanted = round(ceil(slowest.value / step - 1e-7) * step, 9) if step else slowest.value
        if self.pin and self.pin.time_s is not None:
            winner, time_s = given("pinned", "4.5", "fixed", "t", self.pin.time_s), self.pin.time_s
            times.append(winner)
            if self.deadlines and time_s > self.deadlines[0].value + _SAME:
                self.find("time_limit", "error", "pinned_late", "5.5.1", time=time_s, limit=self.deadlines[0].value)
        elif time_s > self.deadline + _SAME:
            winner = self.deadlines[0]
            time_s = round(floor(winner.value / step + 1e-7) * step, 9) if step else winner.value
            self.find("time_limit", "warning", "held_to_limit", "5.5.1", time=time_s, wanted=wanted)

        def broken(bound: Bound) -> bool:
            return time_s < bound.value - _SAME if bound.sense == "not_before" else time_s > bound.value + _SAME

        for wait in filter(broken, self.waits):
            if wait.other and wait.other.id != self.key.device:
                theirs = wait.inputs["t'"]
                self.find(
                    "no_coordination", "warning", "step_lost", wait.clause, wait.other.id, time=time_s, theirs=theirs
                )
            elif wait.rule == "after_own_stage":
                self.find("stage_order", "warning", "too_soon_after_previous", wait.clause, previous=wait.inputs["t'"])
            elif wait.rule == "after_swing":
                self.find("time_limit", "warning", "within_swing", wait.clause, time=time_s, wanted=wait.value)
        return time_s, tuple(_marked(b, "decided" if b is winner else "broken" if broken(b) else "met") for b in times)


def in_service(zone: Zone, stage: int) -> bool:
    """Whether a stage is meant to be in service. Stage I may yet be switched off once it has a value."""
    pin = zone.context.pins.get(zone.key(stage))
    return zone.fitted(stage) if pin is None or pin.enabled is None else pin.enabled


def about(bound: Bound, other: Party | None, evidence: Evidence | None = None) -> Bound:
    return Bound(bound.rule, bound.clause, bound.sense, bound.value, bound.formula, bound.inputs, other, evidence)


def _marked(bound: Bound, status: Status) -> Bound:
    return bound if status == bound.status else replace(bound, status=status)
