"""Small pandapower nets, and pandapower's own answers for them."""

import copy
import functools

import pandapower as pp
import pandas as pd


def runpp(net, **options):
    solved = copy.deepcopy(net)
    pp.runpp(solved, numba=False, lightsim2grid=False, **options)
    return solved


def without(net, kind, index, **options):
    net = copy.deepcopy(net)
    net[kind].loc[index, "in_service"] = False
    pp.runpp(net, numba=False, lightsim2grid=False, **options)
    return net


def element(kind, index):
    return pd.DataFrame({"element_type": [kind], "element_index": [index]})


@functools.cache
def _ring():
    net = pp.create_empty_network(sn_mva=100)
    pp.create_buses(net, 4, 110, min_vm_pu=0.92, max_vm_pu=1.08)
    pp.create_ext_grid(net, 0, 1.02, min_p_mw=0, max_p_mw=400, min_q_mvar=-200, max_q_mvar=200)
    pp.create_lines_from_parameters(
        net, [0, 1, 2, 3, 0], [1, 2, 3, 0, 2], [20, 25, 15, 30, 35], 0.1, 0.4, 9, 0.5
    )
    pp.create_gen(
        net, 2, 30, 1.01, min_p_mw=0, max_p_mw=120, min_q_mvar=-60, max_q_mvar=60, controllable=True
    )
    pp.create_loads(net, [1, 2, 3], [60, 50, 45], [15, 12.5, 11.25])
    pp.create_poly_cost(net, 0, "ext_grid", 20)
    pp.create_poly_cost(net, 0, "gen", 45, cp2_eur_per_mw2=0.02)
    return net


def ring(limit=100):
    net = copy.deepcopy(_ring())
    net.line["max_loading_percent"] = float(limit)
    return net


def every_element():
    """Every kind of element, with indices that are neither in order nor from 0."""
    net = pp.create_empty_network(name="mixed", sn_mva=10)
    for bus, kv in {50: 110, 7: 110, 31: 20, 12: 20, 90: 20, 3: 10, 4: 20, 66: 20, 8: 20, 9: 20}.items():
        pp.create_bus(net, kv, f"bus '{bus}'", bus, geodata=(bus, 1), min_vm_pu=0.9, max_vm_pu=1.1)
    limits = {"min_p_mw": 0, "max_p_mw": 6, "min_q_mvar": -0.5, "max_q_mvar": 0.5}
    pp.create_ext_grid(net, 50, 1.02, 10, index=4, min_q_mvar=-0.1, max_q_mvar=60)
    pp.create_gen(net, 90, 3, 1.01, name="Süd", index=8, scaling=0.9, **limits)
    pp.create_gen(net, 4, 2, 1.0, index=2, in_service=False, **limits)
    pp.create_sgen(net, 4, 1, 0.8, index=5, controllable=True, **limits)
    pp.create_sgen(net, 3, 0.7, 0.1, index=1, controllable=False)
    pp.create_line(net, 50, 7, 10, "149-AL1/24-ST1A 110.0", index=20, name="=1+1", parallel=2)
    for index, ends in {3: (12, 90), 11: (90, 4), 5: (4, 31), 6: (4, 66), 40: (31, 12), 41: (4, 9)}.items():
        pp.create_line(net, *ends, 2, "NA2XS2Y 1x185 RM/25 12/20 kV", index=index)
    pp.create_transformer(net, 7, 31, "25 MVA 110/20 kV", tap_pos=2, index=9, name="T9")
    net.trafo[["shift_degree", "leakage_resistance_ratio_hv", "leakage_reactance_ratio_hv"]] = 0.0, 0.3, 0.2
    pp.create_transformer3w(net, 7, 4, 3, "63/25/38 MVA 110/20/10 kV", tap_pos=-1, index=6)
    pp.create_switch(net, 31, 12, "b")
    pp.create_switch(net, 4, 8, "b", z_ohm=0.01)
    pp.create_switch(net, 31, 5, "l", closed=False)
    net.bus.loc[66, "in_service"] = False
    pp.create_loads(net, [12, 31, 3, 8, 9], [4, 3, 5, 1, 2], [1, 1, 2, 0.2, 0.4], scaling=1.1)
    net.load.loc[[2, 3], ["const_z_p_percent", "const_i_q_percent"]] = 40.0, 70.0
    pp.create_motor(net, 90, 0.8, 0.9, efficiency_percent=92)
    pp.create_storage(net, 9, 0.4, 2)
    pp.create_shunt(net, 3, -0.5, 0.01, step=2, max_step=3)
    pp.create_ward(net, 8, 0.2, 0.1, 0.1, 0.05)
    pp.create_xward(net, 3, 0.2, 0.1, 0.1, 0.05, 0, 9, 1.0)
    pp.create_asymmetric_load(net, 9, 0.1, 0.2, 0.05)
    pp.create_dcline(
        net, 9, 50, -1, 1.5, 0.01, 1.0, 1.02, index=3, max_p_mw=2, min_q_from_mvar=-1, max_q_from_mvar=1
    )
    return net
