"""SAT/SMT verification for fair division under lexicographic preferences.

The names in `__all__` are the public API. Each loads its module on first use, so that a small
question does not wait for the rest of the toolkit.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from lexverify.version import __version__

if TYPE_CHECKING:
    from lexverify.algorithms.rules import Outcome, allocate
    from lexverify.audit.run import Audit, AuditRow, audit_paper
    from lexverify.certificates.verify import Verification, verify
    from lexverify.conjectures.results import (
        Counterexample,
        Finding,
        SizeResult,
        Sweep,
        SweepInterrupted,
    )
    from lexverify.conjectures.sweep import conjecture
    from lexverify.errors import InputError, InternalError, LexverifyError, LimitError, TimedOut
    from lexverify.existence.batch import Batch, FileSolution, solve_files
    from lexverify.existence.check import Report, check
    from lexverify.existence.decode import decode
    from lexverify.existence.explain import Explanation
    from lexverify.existence.export import encode
    from lexverify.existence.facts import Fact
    from lexverify.existence.solution import Solution
    from lexverify.existence.solve import iter_allocations, solve
    from lexverify.experiments.counts import Count, Experiment
    from lexverify.experiments.folder import read_experiment
    from lexverify.experiments.mallows import mallows_instance
    from lexverify.experiments.plot import plot_experiment
    from lexverify.experiments.run import run_experiment
    from lexverify.formats.allocations import read_allocation, write_allocation
    from lexverify.formats.dimacs import Formula, read_formula
    from lexverify.formats.graphs import Graph, read_graph, render_graph
    from lexverify.formats.instances import read_instance, render_instance, write_instance
    from lexverify.latex.fragments import render_latex, write_latex
    from lexverify.mechanisms.catalogue import BuiltIn, list_mechanisms
    from lexverify.mechanisms.checking import MechanismCheck, check_mechanism
    from lexverify.mechanisms.minimality import Minimality, check_minimality
    from lexverify.mechanisms.search import MechanismSearch, search_mechanisms
    from lexverify.mechanisms.storage import read_mechanism, write_mechanism
    from lexverify.mechanisms.table import MechanismTable
    from lexverify.model.allocation import Allocation
    from lexverify.model.instance import Instance
    from lexverify.notions.definitions import Definitions
    from lexverify.notions.violation import Violation
    from lexverify.properties.listing import NotionEntry, list_notions
    from lexverify.reductions.examples import paper_example
    from lexverify.reductions.generators import generate_sat223, generate_tripartite
    from lexverify.reductions.reduction import Reduction, ReductionCheck
    from lexverify.reductions.sat223 import reduce_sat223
    from lexverify.reductions.triangles import reduce_triangles
    from lexverify.relations.folder import write_relations
    from lexverify.relations.results import Relation, RelationMap, RelationsInterrupted
    from lexverify.relations.survey import map_relations

__all__ = [
    "Allocation",
    "Audit",
    "AuditRow",
    "Batch",
    "BuiltIn",
    "Count",
    "Counterexample",
    "Definitions",
    "Experiment",
    "Explanation",
    "Fact",
    "FileSolution",
    "Finding",
    "Formula",
    "Graph",
    "InputError",
    "Instance",
    "InternalError",
    "LexverifyError",
    "LimitError",
    "MechanismCheck",
    "MechanismSearch",
    "MechanismTable",
    "Minimality",
    "NotionEntry",
    "Outcome",
    "Reduction",
    "ReductionCheck",
    "Relation",
    "RelationMap",
    "RelationsInterrupted",
    "Report",
    "SizeResult",
    "Solution",
    "Sweep",
    "SweepInterrupted",
    "TimedOut",
    "Verification",
    "Violation",
    "__version__",
    "allocate",
    "audit_paper",
    "check",
    "check_mechanism",
    "check_minimality",
    "conjecture",
    "decode",
    "encode",
    "generate_sat223",
    "generate_tripartite",
    "iter_allocations",
    "list_mechanisms",
    "list_notions",
    "mallows_instance",
    "map_relations",
    "paper_example",
    "plot_experiment",
    "read_allocation",
    "read_experiment",
    "read_formula",
    "read_graph",
    "read_instance",
    "read_mechanism",
    "reduce_sat223",
    "reduce_triangles",
    "render_graph",
    "render_instance",
    "render_latex",
    "run_experiment",
    "search_mechanisms",
    "solve",
    "solve_files",
    "verify",
    "write_allocation",
    "write_instance",
    "write_latex",
    "write_mechanism",
    "write_relations",
]

_NAMES_IN = {
    "algorithms.rules": "Outcome allocate",
    "audit.run": "Audit AuditRow audit_paper",
    "certificates.verify": "Verification verify",
    "conjectures.results": "Counterexample Finding SizeResult Sweep SweepInterrupted",
    "conjectures.sweep": "conjecture",
    "errors": "InputError InternalError LexverifyError LimitError TimedOut",
    "existence.batch": "Batch FileSolution solve_files",
    "existence.check": "Report check",
    "existence.decode": "decode",
    "existence.explain": "Explanation",
    "existence.export": "encode",
    "existence.facts": "Fact",
    "existence.solution": "Solution",
    "existence.solve": "iter_allocations solve",
    "experiments.counts": "Count Experiment",
    "experiments.folder": "read_experiment",
    "experiments.mallows": "mallows_instance",
    "experiments.plot": "plot_experiment",
    "experiments.run": "run_experiment",
    "formats.allocations": "read_allocation write_allocation",
    "formats.dimacs": "Formula read_formula",
    "formats.graphs": "Graph read_graph render_graph",
    "formats.instances": "read_instance render_instance write_instance",
    "latex.fragments": "render_latex write_latex",
    "mechanisms.catalogue": "BuiltIn list_mechanisms",
    "mechanisms.checking": "MechanismCheck check_mechanism",
    "mechanisms.minimality": "Minimality check_minimality",
    "mechanisms.search": "MechanismSearch search_mechanisms",
    "mechanisms.storage": "read_mechanism write_mechanism",
    "mechanisms.table": "MechanismTable",
    "model.allocation": "Allocation",
    "model.instance": "Instance",
    "properties.listing": "NotionEntry list_notions",
    "notions.definitions": "Definitions",
    "notions.violation": "Violation",
    "reductions.examples": "paper_example",
    "reductions.generators": "generate_sat223 generate_tripartite",
    "reductions.reduction": "Reduction ReductionCheck",
    "reductions.sat223": "reduce_sat223",
    "reductions.triangles": "reduce_triangles",
    "relations.folder": "write_relations",
    "relations.results": "Relation RelationMap RelationsInterrupted",
    "relations.survey": "map_relations",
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
