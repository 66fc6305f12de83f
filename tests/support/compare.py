"""How closely the engine must match the dense solver: one part in 10⁷, or a trace where the answer is zero."""

import numpy as np

from relayset.grid._faults import FaultResult
from tests.support.dense import Solution


def assert_amperes(found: np.ndarray, expected: np.ndarray, where: object) -> None:
    np.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-4, equal_nan=False, err_msg=str(where))


def assert_phase_kv(found: np.ndarray, expected: np.ndarray, floating: np.ndarray, where: object) -> None:
    """[terminal, phase]. A floating terminal's zero-sequence voltage is arbitrary, and is taken out."""
    found, expected = (kv - floating[:, None] * kv.mean(axis=1, keepdims=True) for kv in (found, expected))
    np.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-6, equal_nan=False, err_msg=str(where))


def assert_result(result: FaultResult, solution: Solution) -> None:
    assert sorted(result.terminals) == sorted(solution.terminals), result.fault
    rows = [solution.terminals[terminal] for terminal in result.terminals]
    where = (result.fault, result.terminals)
    assert_amperes(result.current_a, solution.current_a, result.fault)
    assert_amperes(result.terminal_current_a, solution.terminal_current_a[rows], where)
    assert_phase_kv(result.terminal_voltage_kv, solution.terminal_voltage_kv[rows], solution.floating[rows], where)
