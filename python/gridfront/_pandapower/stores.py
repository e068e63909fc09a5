"""A net's storage as the stores of a profile."""

import numpy as np
import pandas as pd

from .._engine import InputError
from .columns import column
from .reading import Reading, listed


def stores_of(reading: Reading) -> pd.DataFrame:
    """pandapower's storage draws its power, and a store injects it."""
    storage, chosen = reading.net.storage, reading.stores
    needed = ("max_e_mwh", "min_p_mw", "max_p_mw")
    for name in () if reading.flow else needed:
        if lacking := reading.where("storage", chosen & ~np.isfinite(column(storage, name))):
            raise InputError(
                f"over periods a controllable storage needs {name}, and there is none for {listed(lacking)}"
            )
    if not reading.flow:
        fixed = reading.where("storage", ~chosen)
        reading.warn("as in runopp, only controllable storage is scheduled, which leaves out {}", fixed)
    rows = storage[chosen]
    scaling, energy = column(rows, "scaling", 1), column(rows, "max_e_mwh", 0)
    # SimBench has these two columns, and gives its efficiency as a share.
    efficiency = column(rows, "efficiency_percent", 1)
    efficiency = np.where(efficiency > 1, efficiency / 100, efficiency)
    given = {way: column(rows, f"{way}_efficiency") for way in ("charge", "discharge")}
    each_way = {way: np.where(np.isnan(own), efficiency, own) for way, own in given.items()}
    kept_in_a_day = 1 - column(rows, "self-discharge_percent_per_day", 0) / 100
    return pd.DataFrame(
        {
            "bus": reading.numbers(rows["bus"]),
            "name": "",
            "live": column(rows, "in_service") != 0,
            "p_mw": 0 - column(rows, "p_mw", 0) * scaling,
            "q_mvar": 0 - column(rows, "q_mvar", 0) * scaling,
            "min_mwh": column(rows, "min_e_mwh", 0),
            "energy_mwh": energy,
            "initial_mwh": column(rows, "soc_percent") / 100 * energy,
            "charge_mw": np.maximum(column(rows, "max_p_mw", 0), 0),
            "discharge_mw": np.maximum(0 - column(rows, "min_p_mw", 0), 0),
            "charge_efficiency": each_way["charge"],
            "discharge_efficiency": each_way["discharge"],
            "qmin_mvar": 0 - column(rows, "max_q_mvar", 0),
            "qmax_mvar": 0 - column(rows, "min_q_mvar", 0),
            "standing_loss": 1 - kept_in_a_day ** (1 / 24),
            "element": pd.Series(reading.elements("storage", rows, ["bus"]), dtype=object),
        }
    )
