"""The checks of `test_selectivity`, on grids whose bus B is two sections with a coupler that some modes open."""

import random

import pytest

from relayset.formats._parse import parse_case
from relayset.settings._study import calculate
from relayset.shortcircuit._engine import Engine
from tests.settings.test_selectivity import Trial
from tests.support.grids import protected_grid
from tests.support.simulation import Simulation


class Sectioned(Simulation):
    def neighbours(self, relay):
        own, buses = self.circuit(relay.line), {bus for _, bus in self.far_ends(relay)}
        buses |= {"B", "B2"} if buses & {"B", "B2"} else set()
        return [other for other in self.case.relays if other.bus in buses and other.line not in own]


def sectioned(seed):
    data, rng = protected_grid(seed), random.Random(seed)
    data["buses"].append({"id": "B2", "nominal_kv": 110})
    data["switches"] = [{"id": "K", "from_bus": "B", "to_bus": "B2"}]
    at_b = [(line, end) for line in data["lines"] for end in ("from_bus", "to_bus") if line[end] == "B"]
    for line, end in rng.sample(at_b, len(at_b) // 2):
        line[end] = "B2"
        for relay in data["relays"]:
            if (relay["line"], relay["bus"]) == (line["id"], "B"):
                relay["bus"] = "B2"
    modes = data.get("modes", [{"id": "max", "source": "max"}, {"id": "min", "source": "min"}])
    return parse_case(data | {"modes": [*modes, {"id": "split", "source": "max", "out": ["K"]}]})


@pytest.mark.parametrize("seed", [1, 3, 6])
def test_settings_hold_with_the_coupler_open_or_closed(seed):
    case = sectioned(seed)
    trial = Trial(Sectioned(case), calculate(case, Engine(case)))
    assert trial.overreaches() + trial.undeclared_lost_steps() + trial.undeclared_insensitive() == []
