"""The all-bus study."""

import numpy as np

from relayset.grid import BusFaults, Case
from relayset.grid._faults import FAULT_TYPES
from relayset.grid._simplified import as_studied
from relayset.phasor._components import fault_currents, with_residual
from relayset.shortcircuit._mode import ModeGrid, base_amperes


def bus_faults(case: Case, mode: str = "max") -> BusFaults:
    """Bolted faults of all four types at every bus of one listed mode, by DL/T 584 7.1.2.

    Buses keep the order of the case. A dead bus gives zero, and so does a single earth fault with no path to earth.
    Where no mode is called `max` or `min`, that word finds the one mode of that strength with the fewest changes.
    """
    mode = _named(case, mode)
    grid = ModeGrid(as_studied(case), mode)
    zero, positive, negative = grid.networks
    buses = tuple(bus.id for bus in case.buses)
    nodes = np.array([grid.node[bus] for bus in buses], int)
    z1 = positive.inverse.diagonal()[nodes]
    z2 = z1 if grid.symmetric else negative.inverse.diagonal()[nodes]
    y0 = ~zero.floats[nodes] / zero.inverse.diagonal()[nodes]
    amperes = ~positive.floats[nodes] * np.array([base_amperes(bus.base_kv) for bus in case.buses])
    sequences = np.stack([fault_currents(kind, y0, z1, z2) * amperes for kind in FAULT_TYPES], axis=-1)
    ia, ib, ic, i0x3 = with_residual(sequences)
    for phase in (ia, ib, ic):
        phase[abs(phase) < 1e-12 * abs(sequences[1])] = 0  # a healthy phase holds only rounding
    return BusFaults(mode, buses, FAULT_TYPES, ia, ib, ic, i0x3)


def _named(case: Case, mode: str) -> str:
    if mode in case._mode:
        return mode
    changes = {row.id: len(row.out + row.earthed + row.close) for row in case.modes if row.source == mode}
    plainest = [name for name, count in changes.items() if count == min(changes.values())]
    return plainest[0] if len(plainest) == 1 else mode
