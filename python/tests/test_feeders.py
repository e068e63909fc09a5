"""Building and switching, against Ipopt on a model of its own, and against pandapower's runpp."""

import copy
import itertools
import warnings

import casadi
import numpy as np
import pandapower as pp
import pandapower.networks
import pandas as pd
import pytest
from nets import runpp

import gridfront

pytestmark = pytest.mark.filterwarnings("ignore")


class BranchFlows:
    """Baran and Wu's equations of the 33 buses, for Ipopt. Powers are in MW."""

    def __init__(self):
        self.case, self.problem = gridfront.load("case33bw"), casadi.Opti()

    def variables(self, count, lower, upper):
        x = self.problem.variable(count)
        self.problem.subject_to(self.problem.bounded(lower, x, upper))
        return x

    def supply(self, load, injected, ratio=0.0):
        """Adds a period, and returns what the source gives."""
        lines, buses = self.case.branches.query("live"), self.case.buses.set_index("bus")
        p, q = self.problem.variable(32), self.problem.variable(32)
        squares = self.variables(32, 0.9**2, 1.1**2)
        self.problem.set_initial(squares, 1)
        for k, line in enumerate(lines.itertuples()):
            r, x, bus = line.r_pu / self.case.base_mva, line.x_pu / self.case.base_mva, line.to_bus
            start = 1 if line.from_bus == 1 else squares[line.from_bus - 2]
            current, onward = (p[k] ** 2 + q[k] ** 2) / start, np.flatnonzero(lines["from_bus"] == bus)
            mw = injected.get(bus, 0)
            for lack in (
                p[k] - r * current - load * buses.pd_mw[bus] + mw - sum(p[int(i)] for i in onward),
                q[k] - x * current - load * buses.qd_mvar[bus] + ratio * mw - sum(q[int(i)] for i in onward),
                start - 2 * (r * p[k] + x * q[k]) + (r * r + x * x) * current - squares[bus - 2],
            ):
                self.problem.subject_to(lack == 0)
        self.problem.subject_to(p[0] >= self.case.generators["pmin_mw"].item())
        return p[0]

    def least(self, objective):
        self.problem.minimize(objective)
        self.problem.solver("ipopt", {"print_time": False, "expand": True}, {"print_level": 0, "sb": "yes"})
        return self.problem.solve().value


@pytest.mark.parametrize(("buses", "factor"), [([18], 1), ([18, 33], 0.9), ([17, 22], -0.95)])
def test_hosting_capacity_is_ipopts(buses, factor):
    build = pd.DataFrame({"build": "generator", "bus": [buses], "max": 6, "power_factor": factor})
    model = BranchFlows()
    model.case.generators["pmin_mw"] = -20.0
    ours = gridfront.solve(model.case, data=build, objectives="hosting").front["hosting_mw"].item()
    sizes = model.variables(len(buses), 0, 6)
    model.supply(1, dict(zip(buses, casadi.vertsplit(sizes), strict=True)), np.tan(np.arccos(factor)))
    assert ours == pytest.approx(model.least(-casadi.sum1(sizes))(casadi.sum1(sizes)), rel=1e-4)


DAYS = pd.DataFrame(
    {
        "hours": 6,
        "weight": [200] * 4 + [165] * 4,
        "load": [0.4, 0.7, 0.6, 0.9, 0.5, 0.8, 0.8, 1],
        "available_sun": [0, 0.6, 0.8, 0.05, 0, 0.2, 0.3, 0],
        "price_1": [30, 50, 40, 160, 35, 70, 60, 200],
    }
)
SUN_AND_BATTERY = pd.DataFrame(
    {
        "build": ["generator", "storage"],
        "name": ["sun", "battery"],
        "bus": [14, 30],
        "max": 5,
        "size_cost": [60_000, 90_000],
        "hours": [None, 4],
        "charge_efficiency": [None, 0.9],
    }
)


def test_the_sizes_over_typical_days_are_ipopts():
    total = {"cost": 1, "investment": 1}
    result = gridfront.solve("case33bw", data=SUN_AND_BATTERY, profile=DAYS, sum=total)
    model, cost = BranchFlows(), 0
    sizes = model.variables(2, 0, 5)
    sun, charge, discharge, level = (model.variables(len(DAYS), 0, np.inf) for _ in range(4))
    for t, period in enumerate(DAYS.itertuples()):
        model.problem.subject_to(sun[t] <= period.available_sun * sizes[0] + 1e-9)
        model.problem.subject_to(charge[t] + discharge[t] <= sizes[1])
        model.problem.subject_to(level[t] <= 4 * sizes[1])
        model.problem.subject_to(level[t] == level[t - 1] + period.hours * (0.9 * charge[t] - discharge[t]))
        bought = model.supply(period.load, {14: sun[t], 30: discharge[t] - charge[t]})
        cost += period.hours * period.weight * period.price_1 * bought
    cost += casadi.dot(SUN_AND_BATTERY["size_cost"].to_numpy(float), sizes)
    value = model.least(cost / 1e3)
    assert result.front[result.objectives].squeeze() == pytest.approx(value(cost), rel=1e-4)
    np.testing.assert_allclose(result.state().design["size"], value(sizes), rtol=1e-4)


@pytest.mark.slow
def test_a_front_of_sun_and_a_battery_replays(tmp_path):
    posing = {"data": SUN_AND_BATTERY, "profile": DAYS, "objectives": ["cost", "investment"]}
    result = gridfront.solve("case33bw", population=5, **posing)
    assert result.front["feasible"].all() and result.front["investment_usd"].min() < 1
    result.save(tmp_path / "front.arrow")
    assert gridfront.read(tmp_path / "front.arrow").replay().same
    assert gridfront.solve("case33bw", algorithm="nsga2", iterations=20, **posing).front["feasible"].all()


def test_a_maximised_function_keeps_its_sign_in_a_study_and_a_floor(tmp_path):
    lowest = gridfront.Objective("lowest", lambda states: states.vm_pu.min(axis=1), maximise=True)
    build = pd.DataFrame({"build": ["generator"], "bus": "any", "max": 3, "step": 1})
    posing = {"data": build, "objectives": [lowest, "loss"], "floors": {lowest: 0.95}, "iterations": 10}
    front = gridfront.solve("case33bw", **posing).front
    assert front["lowest"].between(0.95, 1).all() and len(front) > 1
    posing = {"switch": "all", "objectives": ["loss", "switching"], "iterations": 10}
    runs = gridfront.study("case33bw", tmp_path, algorithms=["auto", "nsga2"], seeds=1, **posing)
    assert runs["hypervolume_ratio"].max() == pytest.approx(1)
    with gridfront.Evaluator("case33bw", data=build, objectives="loss") as evaluator:
        assert evaluator.states([[1, 18, 1, 1], [1, 6, 0, 1]]).pg_mw[:, 1].tolist() == pytest.approx([1, 0])


def written_back(state, net):
    with warnings.catch_warnings():
        warnings.simplefilter("error", gridfront.GridfrontWarning)
        solved = runpp(state.to_pandapower(net))
    np.testing.assert_allclose(solved.res_bus["vm_pu"], state.buses["vm_pu"], atol=1e-5)
    return solved


def test_a_net_without_switches_switches_its_lines():
    net = pandapower.networks.case33bw()
    build = pd.DataFrame({"build": ["generator", "capacitor"], "bus": [[7, 24], 29], "count": 1, "max": 1})
    state = gridfront.solve(net, switch="all", objectives="loss").state()
    assert written_back(state, net).line.query("not in_service").index.tolist() == [6, 8, 13, 31, 36]
    assert state.design.query("action == 'open'")["element_index"].tolist() == [6, 8, 13, 31]
    state = gridfront.solve(net, switch="all", data=build, objectives="loss").state()
    solved = written_back(state, net)
    assert (len(solved.sgen), solved.shunt["bus"].item()) == (1, 29)
    assert solved.res_line["pl_mw"].sum() == pytest.approx(state.summary["loss_mw"], rel=1e-5)


def cables():
    """CIGRE's medium-voltage grid has open ends of cables. It gets two couplings."""
    net = pandapower.networks.create_cigre_network_mv()
    net.bus[["min_vm_pu", "max_vm_pu"]] = 0.85, 1.1
    for line, end in ((2, "from_bus"), (9, "to_bus")):
        bus, own = net.line.at[line, end], pp.create_bus(net, 20, min_vm_pu=0.85, max_vm_pu=1.1)
        net.line.at[line, end] = own
        pp.create_switch(net, bus, own, "b")
    pp.create_switch(net, net.line.at[4, "to_bus"], 4, "l")
    return net


def test_a_nets_switches_against_every_layout():
    net = cables()
    opened, least = net.switch.index[~net.switch["closed"]], np.inf
    trial = copy.deepcopy(net)
    for chosen in itertools.combinations([*opened, *net.switch.index[-3:]], len(opened)):
        trial.switch["closed"] = ~trial.switch.index.isin(chosen)
        if not pp.topology.unsupplied_buses(trial):
            pp.runpp(trial, numba=False, lightsim2grid=False)
            least = min(least, trial.res_ext_grid["p_mw"].sum())
    state = gridfront.solve(net, switch=net.switch.query("et != 't'"), objectives="loss").state()
    solved = written_back(state, net)
    assert solved.res_ext_grid["p_mw"].sum() == pytest.approx(least, abs=1e-6)
    assert solved.line["in_service"].all() and solved.shunt.empty
    assert (solved.switch["closed"] != net.switch["closed"]).sum() == len(state.design) > 0
    with pytest.raises(gridfront.InputError, match="give the net itself"):
        gridfront.solve(gridfront.load(net), switch="all", objectives="loss")


@pytest.mark.slow
def test_a_net_with_two_substations_stays_radial():
    net = pandapower.networks.mv_oberrhein()
    state = gridfront.solve(net, switch="all", objectives="loss", caps={"switching": 4}).state()
    solved = written_back(state, net)
    assert solved.res_ext_grid["p_mw"].sum() < runpp(net).res_ext_grid["p_mw"].sum() - 0.01
    assert solved.switch["closed"].sum() == net.switch["closed"].sum()
