"""What a relay does with its settings in a bolted fault. Shares no code with the setting engine.

Distance stages are self-polarised mho circles on the faulted loops, as after phase selection. Where the loop's
voltage has collapsed, the voltage before the fault polarises them.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from relayset.grid._results import Setting
from tests.support.dense import TO_PHASES

FAULTS_OF = {
    "phase_distance": ("3ph", "2ph", "2ph_ground"),
    "ground_distance": ("1ph", "2ph_ground"),
    "zero_sequence": ("1ph", "2ph_ground"),
    "overcurrent": ("3ph", "2ph", "2ph_ground"),
}
LEAST_A = 1.0  # below this a relay measures nothing

_COLLAPSED_V = 1.0
_MEMORY = TO_PHASES[:, 1]
_LAG = np.exp(-1j * np.radians(70))  # of a forward fault's current behind the polarising voltage


@dataclass(frozen=True)
class Seen:
    """One terminal's phasors in many faults."""

    kind: np.ndarray  # [fault]
    amperes: np.ndarray  # [fault, (ia, ib, ic, 3I0)] from the bus into the line
    volts: np.ndarray  # [fault, (ua, ub, uc)]

    def __getitem__(self, faults: np.ndarray) -> "Seen":
        return Seen(self.kind[faults], self.amperes[faults], self.volts[faults])


def margin(stage: Setting, seen: Seen) -> np.ndarray:
    """For each fault, how many times over the stage picks up: its sensitivity factor. It trips from 1."""
    measure = {
        "phase_distance": _phase_distance,
        "ground_distance": _ground_distance,
        "zero_sequence": _zero_sequence,
        "overcurrent": _overcurrent,
    }[stage.function]
    return np.where(np.isin(seen.kind, FAULTS_OF[stage.function]), measure(stage, seen), 0.0)


def trip_time(stages: Iterable[Setting], seen: Seen) -> np.ndarray:
    """For each fault, when the first enabled stage trips; infinite where none does."""
    times = [np.where(margin(stage, seen) >= 1, stage.time_s, np.inf) for stage in stages if stage.enabled]
    return np.min([np.full(len(seen.kind), np.inf), *times], axis=0)


def balanced_load(amperes: float, volts: float, lag_deg: float) -> Seen:
    """Load as each kind of fault, so that every loop measures it."""
    kinds = np.array(["3ph", "1ph", "2ph_ground"])
    current = np.append(amperes * np.exp(-1j * np.radians(lag_deg)) * _MEMORY, 0)
    return Seen(kinds, np.tile(current, (3, 1)), np.tile(volts * _MEMORY, (3, 1)))


def _extra(stage: Setting, key: str) -> float:
    (value,) = (extra.value for extra in stage.extras if extra.key == key)
    return value


def _mho(stage: Setting, volts: np.ndarray, amperes: np.ndarray, memory: np.ndarray) -> np.ndarray:
    """A circle through the origin holds Z where Re(Z_set / Z) ≥ 1."""
    reach = stage.primary * np.exp(1j * np.radians(_extra(stage, "angle_deg")))
    polarising = np.where(abs(volts) < _COLLAPSED_V, _COLLAPSED_V * memory / abs(memory), volts)
    return np.where(abs(amperes) > LEAST_A, (reach * amperes / polarising).real, 0.0)


def _phase_distance(stage: Setting, seen: Seen) -> np.ndarray:
    volts, amperes, memory = (phases[..., 1] - phases[..., 2] for phases in (seen.volts, seen.amperes, _MEMORY))
    return _mho(stage, volts, amperes, memory)


def _ground_distance(stage: Setting, seen: Seen) -> np.ndarray:
    loops = _mho(stage, seen.volts, seen.amperes[:, :3] + _extra(stage, "k0") * seen.amperes[:, 3:], _MEMORY)
    return np.where(seen.kind == "1ph", loops[:, 0], loops[:, 1:].max(axis=1))


def _current(stage: Setting, amperes: np.ndarray, polarising: np.ndarray) -> np.ndarray:
    forward = (amperes * np.conj(polarising * _LAG)).real > 0
    return np.where(forward | (not stage.directional), abs(amperes) / stage.primary, 0.0)


def _zero_sequence(stage: Setting, seen: Seen) -> np.ndarray:
    return _current(stage, seen.amperes[:, 3], -seen.volts.sum(axis=1))


def _overcurrent(stage: Setting, seen: Seen) -> np.ndarray:
    """Each phase is polarised by the positive-sequence voltage."""
    positive = seen.volts @ _MEMORY.conj() / 3
    polarising = np.where(abs(positive) < _COLLAPSED_V, 1, positive)[:, None] * _MEMORY
    return _current(stage, seen.amperes[:, :3], polarising).max(axis=1)
