"""Makes a case of a pandapower net, and writes a state back into it.

pandapower itself works out the impedances, the switches and the loads, so that they are those of
its own solvers. Its conversion loses the rest, which is read here from the net's tables. Whatever
changes the answer is modelled, refused, or named in a warning.
"""

import pandapower

# The conversion uses pandapower's inner functions, and older releases have other tables and rules.
if not (3, 5) <= tuple(map(int, pandapower.__version__.split(".")[:2])) < (4, 0):
    raise ImportError(
        f'gridfront cannot use pandapower {pandapower.__version__}: pip install "pandapower>=3.5,<4"'
    )

from .converting import convert, from_json
from .writing import write

__all__ = ["convert", "from_json", "write"]
