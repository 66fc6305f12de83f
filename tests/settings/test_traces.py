"""What holds for any case, tried on grids with options drawn at random."""

import itertools
import math
import random
import re

import pytest
from pytest import approx

from relayset.documents._reasons import extra_text, finding_text, remark_text, rule_text, symbol_text
from relayset.formats._parse import parse_case
from relayset.settings._study import calculate
from relayset.shortcircuit._engine import Engine
from tests.support.options import with_options

SEEDS = range(30)
_IN_DEGREES = {f.__name__: lambda x, f=f: f(math.radians(x)) for f in (math.cos, math.sin, math.tan)}


def study(data):
    case = parse_case(data)
    return calculate(case, Engine(case))


def worked(entry):
    """The formula as a reader would work it, from the numbers that it shows."""
    text = re.sub(r"\{([^}]+)\}", lambda match: repr(entry.inputs[match[1]]), entry.formula)
    text = text.replace("×", "*").replace("−", "-").replace("√3", "3**0.5")
    return eval(text, {"j": 1j, "arg": lambda z: math.degrees(math.atan2(z.imag, z.real)), **_IN_DEGREES})


def check_traces(result):
    for setting in result.settings:
        trace = setting.trace
        for entry in (*trace.bounds, *trace.times, *trace.sensitivities, *(extra.basis for extra in setting.extras)):
            assert worked(entry) == approx(entry.value), entry
            assert entry.clause and rule_text(entry.rule, "zh") != entry.rule
            assert all(symbol_text(symbol, "zh") for symbol in entry.inputs), entry
        assert [sum(b.status == "decided" for b in bounds) for bounds in (trace.bounds, trace.times)] == [1, 1]
        assert all(extra_text(extra.key, "zh") != extra.key for extra in setting.extras)
        assert all(remark_text(r, lang) != r.rule for r in trace.remarks for lang in ("en", "zh"))
    assert all(finding_text(f, lang) != f.cause for f in result.findings for lang in ("en", "zh"))


def check_broken_bounds(result):
    reported = {(f.device, f.function, f.stage) for f in result.findings}
    for setting in (setting for setting in result.settings if setting.enabled):
        broken = [b for b in (*setting.trace.bounds, *setting.trace.times) if b.status == "broken"]
        assert not broken or (setting.device, setting.function, setting.stage) in reported, (setting.device, broken)
    pinned = {(s.device, s.function, s.stage) for s in result.settings if s.pinned}
    assert all((f.device, f.function, f.stage) in pinned for f in result.findings if f.kind == "overreach")


@pytest.mark.parametrize("seed", SEEDS)
def test_every_number_follows_from_its_trace_and_no_bound_is_broken_in_silence(seed):
    result = study(with_options(seed))
    check_traces(result)
    check_broken_bounds(result)


@pytest.mark.parametrize("seed", range(16))
def test_reach_and_time_grow_with_the_stage(seed):
    data = with_options(seed) | {"pins": [], "limits": []}
    for first, second in itertools.pairwise(study(data).settings):
        if (first.device, first.function) == (second.device, second.function):
            assert second.primary >= first.primary if first.unit == "ohm" else second.primary <= first.primary
            assert second.time_s > first.time_s or (second.stage, second.primary) == (4, first.primary)


@pytest.mark.parametrize("seed", range(8))
def test_the_order_of_rows_changes_nothing(seed):
    rng = random.Random(seed)
    shuffled = {k: rng.sample(v, len(v)) if isinstance(v, list) else v for k, v in with_options(seed).items()}
    assert study(shuffled) == study(with_options(seed))
