"""A benchmark grid in pandapower, arranged so that IEC 60909 reduces to the method of DL/T 584.

In pandapower's `min` case the voltage factor is 1.0 above 1 kV and transformers take no correction.
With each bus at its base voltage, lines at 20 °C and a generator correction of 1, the two methods
then differ only in mutual coupling, which pandapower does not model. Only what `make_grid.py`
writes is carried over.
"""

import math

import numpy as np
import pandapower as pp
from pandapower.shortcircuit import calc_sc

from relayset.grid import Case

FAULT_TYPES = ("3ph", "2ph", "1ph")

_C_MAX = 1.1
# An unearthed island makes pandapower's zero-sequence matrix nearly singular, which spoils its answers on the
# earthed buses too. So a transformer with no earthed neutral earths its low side through this impedance.
_LEAK_PCT = 1e7


def network(case: Case) -> pp.pandapowerNet:
    """The case in its mode `max`, with the buses in the case's order."""
    net = pp.create_empty_network()
    kv = {bus.id: bus.base_kv for bus in case.buses}
    index = dict(zip(kv, pp.create_buses(net, len(kv), list(kv.values())), strict=True))
    for source in case.sources:
        pp.create_ext_grid(
            net,
            index[source.bus],
            s_sc_min_mva=kv[source.bus] ** 2 / math.hypot(source.r1_max_ohm, source.x1_max_ohm),
            rx_min=source.r1_max_ohm / source.x1_max_ohm,
            x0x_min=source.x0_max_ohm / source.x1_max_ohm,
            r0x0_min=source.r0_max_ohm / source.x0_max_ohm,
        )
    for unit in case.generators:
        pp.create_gen(
            net,
            index[unit.bus],
            p_mw=0,
            vn_kv=kv[unit.bus],
            sn_mva=unit.rated_mva,
            xdss_pu=unit.xd2_pu,
            rdss_ohm=0.0,
            cos_phi=1.0,
            pg_percent=100 * (_C_MAX - 1),
        )
    pp.create_lines_from_parameters(
        net,
        [index[line.from_bus] for line in case.lines],
        [index[line.to_bus] for line in case.lines],
        length_km=1.0,
        r_ohm_per_km=[line.r1_ohm for line in case.lines],
        x_ohm_per_km=[line.x1_ohm for line in case.lines],
        r0_ohm_per_km=[line.r0_ohm for line in case.lines],
        x0_ohm_per_km=[line.x0_ohm for line in case.lines],
        c_nf_per_km=0.0,
        c0_nf_per_km=0.0,
        max_i_ka=1.0,
        endtemp_degree=20.0,
    )
    for unit in case.transformers:
        common = {"pfe_kw": 0.0, "i0_percent": 0.0}
        for side, bus in unit.sides:
            common |= {f"{side}_bus": index[bus], f"vn_{side}_kv": kv[bus]}
        high = "YN" if unit.vector_group.startswith("YN") and unit.hv_neutral == "earthed" else "Y"
        if unit.mv_bus is None:
            earthed = high == "YN"
            pp.create_transformer_from_parameters(
                net,
                sn_mva=unit.rated_mva,
                vk_percent=unit.uk_hl_pct,
                vk0_percent=unit.uk_hl_pct if earthed else _LEAK_PCT,
                vkr_percent=0.0,
                vkr0_percent=0.0,
                mag0_percent=1e9,
                mag0_rx=0.0,
                si0_hv_partial=0.5,
                vector_group="YNd" if earthed else "Dyn",
                **common,
            )
            continue
        for side, pct in (("hv", unit.uk_hm_pct), ("mv", unit.uk_ml_pct), ("lv", unit.uk_hl_pct)):
            common |= {f"sn_{side}_mva": unit.rated_mva, f"vk_{side}_percent": pct, f"vk0_{side}_percent": pct}
            common |= {f"vkr_{side}_percent": 0.0, f"vkr0_{side}_percent": 0.0}
        middle = "yn" if unit.mv_neutral == "earthed" else "y"
        pp.create_transformer3w_from_parameters(net, vector_group=high + middle + "d", **common)
    return net


def study(net: pp.pandapowerNet) -> dict[str, np.ndarray]:
    """Every bus's current in amperes, for each fault type that pandapower has."""
    currents = {}
    for kind in FAULT_TYPES:
        calc_sc(net, fault=kind, case="min", inverse_y=False)  # the faster of its two solvers
        currents[kind] = 1000 * net.res_bus_sc.ikss_ka.to_numpy()
    return currents
