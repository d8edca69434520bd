"""SAT/SMT verification for fair division under lexicographic preferences.

The names in `__all__` are the public API. Each loads its module on first use, so that a small
question does not wait for the rest of the toolkit.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from lexverify.version import __version__

if TYPE_CHECKING:
    from lexverify.algorithms.rules import Outcome, allocate
    from lexverify.certificates.verify import Verification, verify
    from lexverify.errors import InputError, InternalError, LexverifyError, LimitError, TimedOut
    from lexverify.existence.check import Report, check
    from lexverify.existence.decode import decode
    from lexverify.existence.explain import Explanation
    from lexverify.existence.export import encode
    from lexverify.existence.facts import Fact
    from lexverify.existence.solve import Solution, iter_allocations, solve
    from lexverify.experiments.mallows import mallows_instance
    from lexverify.formats.allocations import read_allocation, write_allocation
    from lexverify.formats.dimacs import Formula, read_formula
    from lexverify.formats.graphs import Graph, read_graph, render_graph
    from lexverify.formats.instances import read_instance, render_instance, write_instance
    from lexverify.model.allocation import Allocation
    from lexverify.model.instance import Instance
    from lexverify.properties.violation import Violation
    from lexverify.reductions.examples import paper_example
    from lexverify.reductions.generators import generate_sat223, generate_tripartite
    from lexverify.reductions.reduction import Reduction, ReductionCheck
    from lexverify.reductions.sat223 import reduce_sat223
    from lexverify.reductions.triangles import reduce_triangles

__all__ = [
    "Allocation",
    "Explanation",
    "Fact",
    "Formula",
    "Graph",
    "InputError",
    "Instance",
    "InternalError",
    "LexverifyError",
    "LimitError",
    "Outcome",
    "Reduction",
    "ReductionCheck",
    "Report",
    "Solution",
    "TimedOut",
    "Verification",
    "Violation",
    "__version__",
    "allocate",
    "check",
    "decode",
    "encode",
    "generate_sat223",
    "generate_tripartite",
    "iter_allocations",
    "mallows_instance",
    "paper_example",
    "read_allocation",
    "read_formula",
    "read_graph",
    "read_instance",
    "reduce_sat223",
    "reduce_triangles",
    "render_graph",
    "render_instance",
    "solve",
    "verify",
    "write_allocation",
    "write_instance",
]

_NAMES_IN = {
    "algorithms.rules": "Outcome allocate",
    "certificates.verify": "Verification verify",
    "errors": "InputError InternalError LexverifyError LimitError TimedOut",
    "existence.check": "Report check",
    "existence.decode": "decode",
    "existence.explain": "Explanation",
    "existence.export": "encode",
    "existence.facts": "Fact",
    "existence.solve": "Solution iter_allocations solve",
    "experiments.mallows": "mallows_instance",
    "formats.allocations": "read_allocation write_allocation",
    "formats.dimacs": "Formula read_formula",
    "formats.graphs": "Graph read_graph render_graph",
    "formats.instances": "read_instance render_instance write_instance",
    "model.allocation": "Allocation",
    "model.instance": "Instance",
    "properties.violation": "Violation",
    "reductions.examples": "paper_example",
    "reductions.generators": "generate_sat223 generate_tripartite",
    "reductions.reduction": "Reduction ReductionCheck",
    "reductions.sat223": "reduce_sat223",
    "reductions.triangles": "reduce_triangles",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_IN.items():
            if name in names.split():
                globals()[name] = getattr(import_module(f"lexverify.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'lexverify' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
