"""The table of equivalent impedances that a utility hands to its neighbours and customers."""

import numpy as np
from numpy.typing import NDArray

from relayset.grid._case import Case
from relayset.grid._faults import Condition, Equivalent, Extreme
from relayset.grid._impedances import BASE_MVA
from relayset.grid._layout import Layout
from relayset.grid._outages import Outages
from relayset.grid._results import Place
from relayset.grid._survey import Survey
from relayset.phasor._components import Phasors
from relayset.shortcircuit._engine import Engine


def equivalents(case: Case) -> list[Equivalent]:
    """Each bus's extremes over the listed modes and, under `study.outages: local`, the outages at that bus."""
    layout = Layout(case)
    outages = Outages(layout)
    surveys = [Survey(outages.around([layout.site[bus.id]]), (Place(bus=bus.id),)) for bus in case.buses]
    found = []
    for bus, survey, answer in zip(case.buses, surveys, Engine(case).survey(surveys), strict=True):
        ohm = np.complex128(bus.base_kv**2 / BASE_MVA)
        live, y0 = answer.live[:, 0], answer.y0[:, 0]
        earthed = y0 != 0
        z1_max, z1_min = _extremes(answer.z1[:, 0] * ohm, live, survey.conditions)
        z0_max, z0_min = _extremes(ohm / np.where(earthed, y0, 1), earthed, survey.conditions)
        found.append(Equivalent(bus.id, bus.base_kv, z1_max, z1_min, z0_max, z0_min if all(earthed == live) else None))
    return found


def _extremes(ohms: Phasors, counted: NDArray[np.bool_], conditions: tuple[Condition, ...]) -> list[Extreme | None]:
    """The smallest and the largest. Of equals, the plainest condition is named."""
    rows = np.flatnonzero(counted)
    if not len(rows):
        return [None, None]
    size = abs(ohms[rows])
    firsts = (rows[np.argmax(np.isclose(size, extreme, rtol=1e-9, atol=0))] for extreme in (size.min(), size.max()))
    return [Extreme(complex(ohms[row]), conditions[row]) for row in firsts]
