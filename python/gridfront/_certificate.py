"""Proven lower bounds, and the verdicts on claimed figures."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import pyarrow as pa

from . import _engine, _inputs
from ._engine import InputError, UnsolvedError
from ._inputs import AnyCase, Posing
from ._tables import Table
from ._view import Viewable

Figures = Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Certificate:
    """What is proven of a result's problem. Each point's bound is a column of the result's front."""

    gap: float | None
    """No feasible point betters one of the result's by over this share of the range in every objective."""
    infeasible: bool
    """It is proven that the problem has no feasible point."""
    claims: pd.DataFrame
    """A row for each claim: its figures, its `verdict`, and those of the point that reaches it."""
    proofs: pd.DataFrame
    """A row for each proof: any feasible point's objectives times these weights sum to `least` or more."""
    relaxed: list[str]
    """What the proofs leave out. That makes the bounds weaker, and never wrong."""
    _result: Viewable = field(repr=False)
    caveats: list[str] = field(default_factory=list)
    """What the model leaves out of the case, or changes. With any, all the above holds only as modelled."""

    def check(self) -> bool:
        """Computes the bounds again from the stored dual points, without solving. Warns of a flaw."""
        with _engine.scratch() as folder:
            path = _inputs.case_path(self._result, folder / "result.arrow")
            try:
                _engine.run("certify", [path], {"check": True, "json": True})
            except UnsolvedError as error:
                _engine.warn(str(error))
                return False
        return True

    def __repr__(self) -> str:
        gap = "" if self.gap is None else f", gap {self.gap:.3%}"
        verdict = ", infeasible" * self.infeasible + " as modelled (see caveats)" * bool(self.caveats)
        return f"<gridfront.Certificate: {len(self.proofs)} proofs{gap}{verdict}>"


def certificate_of(result: Viewable, columns: list[str]) -> Certificate | None:
    """Returns the certificate that is stored with a result, if there is one."""
    schema = pa.ipc.open_file(pa.BufferReader(result._source().operand)).schema
    text = schema.metadata.get(b"gridfront.certificate")
    if text is None:
        return None
    reached = [f"reached_{column}" for column in columns]

    def claim_row(claim: Mapping[str, Any]) -> list[Any]:
        witness = claim["witness"]["objectives"] if claim["witness"] else [None] * len(columns)
        return [*claim["objectives"], claim["verdict"], *witness]

    try:
        stored = json.loads(text)
        claims = pd.DataFrame(map(claim_row, stored["claims"]), columns=[*columns, "verdict", *reached])
        proofs = [[*proof["weights"], proof["least"]] for proof in stored["proofs"]]
        return Certificate(
            stored["gap"],
            stored["infeasible"],
            claims.astype(dict.fromkeys(columns + reached, float)),
            pd.DataFrame(proofs, columns=[*columns, "least"], dtype=float),
            stored["relaxed"],
            result,
            # Release 0.2.0 stored none, and any of its warnings may be one.
            stored.get("caveats", json.loads(schema.metadata[b"gridfront"])["warnings"]),
        )
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"the result's certificate is damaged: {error}") from error


def certified(
    source: AnyCase,
    controls: Table | None,
    posing: Posing,
    claims: Figures | Sequence[Figures],
    relaxation: str | None,
    solves: int | None,
    progress: bool,
) -> bytes:
    """Returns the file of a result with its certificate."""
    listed = [claims] if isinstance(claims, Mapping) else claims
    with _engine.scratch() as folder:
        operand, out = _inputs.case_path(source, folder / "case.arrow", posing), folder / "certified.arrow"
        flags = {
            **_inputs.flags(posing, Posing, folder, operand),
            "controls": None if controls is None else _inputs.table_path(controls, folder / "controls.arrow"),
            "claim": [",".join(f"{name}={figure}" for name, figure in claim.items()) for claim in listed],
            "relaxation": relaxation,
            "solves": solves,
            "out": out,
        }
        _engine.run("certify", [operand], flags, progress)
        return out.read_bytes()
