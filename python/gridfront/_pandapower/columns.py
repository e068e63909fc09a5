"""Reads the columns of a net's tables."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray


def column(table: pd.DataFrame, name: str, default: float = np.nan) -> NDArray[np.float64]:
    """Returns a column that may be absent or have gaps."""
    if name not in table:
        return np.full(len(table), default, float)
    values = table[name].to_numpy(float, na_value=np.nan)
    return np.where(np.isnan(values), default, values)
