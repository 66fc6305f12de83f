"""Ground distance (DL/T 584 7.2.2, Table 2) and phase distance (7.2.3, Table 3). `ground` picks which."""

from math import atan2, cos, degrees, radians, sin, sqrt, tan

from relayset.grid._coefficients import Coefficients
from relayset.grid._results import Bound
from relayset.settings._rules import ROMAN

_LOAD_OHM = "{K_K} × {K_U} × {U_n} / (√3 × {I_Lmax})"


def table(ground: bool) -> str:
    return "Table 2" if ground else "Table 3"


def line_factor(ground: bool, k: Coefficients, first: bool = False) -> float:
    return (k.ground_stage1 if first else k.ground_line) if ground else k.phase_line


def short_of_line_end(line_ohm: float, ground: bool, k: Coefficients) -> Bound:
    """Keep stage I inside its own line (7.2.2.3, 7.2.3.3)."""
    factor, clause = line_factor(ground, k, first=True), "7.2.2.3" if ground else "7.2.3.3"
    inputs = {"K_K": factor, "Z_1": line_ohm}
    return Bound("short_of_line_end", clause, "must_not_reach", factor * line_ohm, "{K_K} × {Z_1}", inputs)


def short_of_measured(rule: str, clause: str, measured_ohm: float, factor: float) -> Bound:
    """Stay short of an impedance that the relay measures in a simulated fault, as formula (6) does."""
    inputs = {"K_K": factor, "Z_m": measured_ohm}
    return Bound(rule, clause, "must_not_reach", factor * measured_ohm, "{K_K} × {Z_m}", inputs)


def short_of_transformer(
    line_ohm: float, transformer_ohm: float, infeed: float, on_line: float, ground: bool, k: Coefficients
) -> Bound:
    """Keep a stage from seeing the bus behind the far transformers (formula (5), Tables 2 and 3)."""
    value = on_line * line_ohm + k.transformer_factor * infeed * transformer_ohm
    inputs = {"K_K": on_line, "Z_1": line_ohm, "K_KT": k.transformer_factor, "K_Z": infeed, "Z'_T": transformer_ohm}
    formula = "{K_K} × {Z_1} + {K_KT} × {K_Z} × {Z'_T}"
    return Bound("short_of_transformer", table(ground), "must_not_reach", value, formula, inputs)


def short_of_traction(
    line_ohm: float, transformer_ohm: float, infeed: float, k_t: float, on_line: float, ground: bool, k: Coefficients
) -> Bound:
    """The same for a traction transformer, whose impedance is at its single-phase rating (formulas (9), (12))."""
    plain = short_of_transformer(line_ohm, transformer_ohm / k_t, infeed, min(on_line, 0.8), ground, k)
    inputs = {**plain.inputs, "Z'_T": transformer_ohm, "K_T": k_t}
    clause = "7.2.2.6 d" if ground else "7.2.3.5"
    return Bound("short_of_traction", clause, "must_not_reach", plain.value, plain.formula + " / {K_T}", inputs)


def within_neighbour(
    line_ohm: float, reach_ohm: float, stage: int, infeed: float, ground: bool, k: Coefficients
) -> Bound:
    """Stay inside the reach of a neighbour's distance stage, at the least infeed (formula (4), Tables 2 and 3)."""
    own, onward = line_factor(ground, k), k.ground_neighbour if ground else k.phase_neighbour
    symbol = f"Z'_op{ROMAN[stage]}"
    inputs = {"K_K": own, "Z_1": line_ohm, "K'_K": onward, "K_Z": infeed, symbol: reach_ohm}
    formula = "{K_K} × {Z_1} + {K'_K} × {K_Z} × {" + symbol + "}"
    value = own * line_ohm + onward * infeed * reach_ohm
    return Bound("within_neighbour", table(ground), "must_not_reach", value, formula, inputs)


def within_current_stage(line_ohm: float, covered_ohm: float, infeed: float, ground: bool, k: Coefficients) -> Bound:
    """Stay inside the least range of a neighbour's current stage (formula (10); for phase faults, by 7.1.4)."""
    plain = within_neighbour(line_ohm, covered_ohm, 0, infeed, ground, k)
    inputs = {name.replace("Z'_op", "Z'_min"): value for name, value in plain.inputs.items()}
    formula, clause = plain.formula.replace("Z'_op", "Z'_min"), "7.2.2.7 a" if ground else "7.1.4"
    return Bound("within_current_stage", clause, "must_not_reach", plain.value, formula, inputs)


def within_sensitive_stage(
    line_ohm: float, next_ohm: float, sensitivity: float, infeed: float, ground: bool, k: Coefficients
) -> Bound:
    """The same where that stage covers its whole line (formula (11)). An infeed factor counts only below 1."""
    own, onward = line_factor(ground, k), k.ground_neighbour if ground else k.phase_neighbour
    infeed = min(infeed, 1.0)
    inputs = {"K_K": own, "Z_1": line_ohm, "K'_K": onward, "K_Z": infeed, "K'_sen": sensitivity, "Z'_1": next_ohm}
    formula = "{K_K} × {Z_1} + {K'_K} × {K_Z} × {K'_sen} × {Z'_1}"
    value = own * line_ohm + onward * infeed * sensitivity * next_ohm
    return Bound("within_current_stage", "7.2.2.7 b" if ground else "7.1.4", "must_not_reach", value, formula, inputs)


def _load(nominal_kv: float, load_a: float, k: Coefficients) -> tuple[float, dict[str, float]]:
    inputs = {"K_K": k.load_impedance, "K_U": k.load_voltage_pu, "U_n": 1000 * nominal_kv, "I_Lmax": load_a}
    return k.load_impedance * k.load_voltage_pu * 1000 * nominal_kv / (sqrt(3) * load_a), inputs


def short_of_load(nominal_kv: float, load_a: float, angle_deg: float, ground: bool, k: Coefficients) -> Bound:
    """Keep the heaviest load outside a circle with no load line (Tables 2 and 3)."""
    ohm, inputs = _load(nominal_kv, load_a, k)
    # Load at any angle up to its stated one must stay outside, and a flatter circle reaches farthest along its axis.
    inputs |= {"φ_sen": angle_deg, "φ_L": min(k.load_angle_deg, angle_deg)}
    value = ohm / cos(radians(angle_deg - inputs["φ_L"]))
    return Bound("short_of_load", table(ground), "must_not_reach", value, _LOAD_OHM + " / cos({φ_sen} − {φ_L})", inputs)


def load_resistance(nominal_kv: float, load_a: float, ground: bool, k: Coefficients) -> Bound:
    """The resistance line of a quadrilateral, or of a circle that has one (Tables 2 and 3)."""
    ohm, inputs = _load(nominal_kv, load_a, k)
    load, tilt = radians(k.load_angle_deg), radians(k.load_line_angle_deg)
    inputs |= {"φ_L": k.load_angle_deg, "α": k.load_line_angle_deg}
    formula = _LOAD_OHM + " × (cos({φ_L}) − sin({φ_L}) / tan({α}))"
    value = ohm * (cos(load) - sin(load) / tan(tilt))
    return Bound("load_resistance", table(ground), "must_not_reach", value, formula, inputs)


def line_angle(z1_ohm: complex, ground: bool) -> Bound:
    """The angle of greatest sensitivity is the line's (note 1 of Tables 2 and 3)."""
    inputs = {"X_1": z1_ohm.imag, "R_1": z1_ohm.real}
    value = degrees(atan2(z1_ohm.imag, z1_ohm.real))
    return Bound("line_angle", table(ground), "fixed", value, "arg({R_1} + j × {X_1})", inputs)


def compensation(z1_ohm: complex, z0_ohm: complex) -> Bound:
    """The real part of K = (Z0 − Z1) / 3Z1, which is never more than its size (7.2.2.8)."""
    inputs = {"R_0": z0_ohm.real, "R_1": z1_ohm.real, "X_0": z0_ohm.imag, "X_1": z1_ohm.imag}
    formula = "(({R_0} × {R_1} + {X_0} × {X_1}) / ({R_1} × {R_1} + {X_1} × {X_1}) − 1) / 3"
    return Bound("compensation", "7.2.2.8", "fixed", ((z0_ohm - z1_ohm) / (3 * z1_ohm)).real, formula, inputs)
