"""Makes Pyomo's factories, and the algorithms that keep lists of solvers, know rsglob."""

from __future__ import annotations

import contextlib
import functools
from pathlib import Path
from typing import Any

from pyomo.opt import SolverFactory

from . import classic

_DOC = "The global MINLP solver rsglob"


@functools.cache
def register() -> None:
    """To be called once `pyomo.environ` is loaded. What an older Pyomo lacks is left out."""
    with contextlib.suppress(ImportError):
        _register_contrib()
    # This replaces the wrapper that the newer interface adds, which takes neither `warmstart` nor kernel models.
    SolverFactory.register("rsglob", doc=_DOC)(classic.Rsglob)
    _give_bounds_to_asl()
    for admit in (_admit_to_mindtpy, _admit_to_mbigm):
        with contextlib.suppress(ImportError, AttributeError):
            admit()


def _register_contrib() -> None:
    from pyomo.contrib.solver.common.factory import SolverFactory

    from . import contrib

    SolverFactory.register("rsglob", doc=_DOC)(contrib.Rsglob)


def _give_bounds_to_asl() -> None:
    """Without bounds, GDPopt's LBB returns a false optimum through `asl:rsglob`. Other solvers get what they got."""
    generic = SolverFactory.get_class("asl")

    class Asl(generic):  # type: ignore[misc, valid-type]
        def __new__(cls, **arguments: Any) -> Any:
            if cls is not Asl:
                return super().__new__(cls)
            is_rsglob = Path(str(arguments.get("solver"))).stem == "rsglob"
            return (classic.AslWithBounds if is_rsglob else generic)(**arguments)

    SolverFactory.register("asl", doc=SolverFactory.doc("asl"))(Asl)


def _admit_to_mindtpy() -> None:
    """MindtPy takes only the subsolvers on its lists, though it needs nothing special of them."""
    for name in SolverFactory:
        if name.partition(".")[0] == "mindtpy":
            config = SolverFactory.get_class(name).CONFIG
            for role in ("nlp_solver", "mip_solver", "mip_regularization_solver"):
                if role in config:
                    config.get(role)._domain._domain.append("rsglob")


def _admit_to_mbigm() -> None:
    """It drops a disjunct only if a solver on its list calls it infeasible, which rsglob says only with a proof."""
    from pyomo.gdp.plugins import multiple_bigm

    multiple_bigm._trusted_solvers.add("rsglob")
