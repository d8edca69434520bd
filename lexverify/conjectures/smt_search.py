"""The SMT back end. It shares no gate and no symmetry rule with the SAT back end."""

from contextlib import closing
from itertools import pairwise
from math import comb

from lexverify.conjectures.question import Candidate, Owners, Question
from lexverify.conjectures.smt_model import Holds, SmtModel
from lexverify.conjectures.smt_properties import state_goal
from lexverify.errors import LimitError
from lexverify.model.instance import Instance
from lexverify.notions.formulas import Part, fold

MAX_MODEL_BITS = 10_000_000


def require_model_fits(question: Question) -> None:
    """Refuse a size whose sums would not fit in memory once Z3 turns them into bits."""
    n, m = question.n, question.m
    numbers = [min(known.k or 1, m) for known in question.properties.values()]
    # Capped so that an absurd size is refused without computing a huge binomial.
    removals = sum(comb(m, min(k, m - k, 20)) for k in numbers) * len(question.claim.parts)
    width = m * (m.bit_length() if question.ties else 1)
    if (n * m + n * n * removals) * m * width > MAX_MODEL_BITS:
        raise LimitError(
            f"At {question.size} this claim is past the SMT back end's limit of "
            f"{MAX_MODEL_BITS:,} bits. Ask for smaller sizes, or use the sat back end."
        )


class SmtSearch:
    def __init__(self, question: Question) -> None:
        claim = question.claim
        self._question = question
        self._model = model = SmtModel(question)
        self._met = met = {part: model.declare("Bool") for part in claim.parts}
        holds = fold(
            claim.formula, model.terms, lambda p: met[p] if p.exists else f"(not {met[p]})"
        )
        model.require(f"(not {holds})")
        self._exhibits = {
            p: model.any_allocation(partial=question.partial) for p in claim.exhibited
        }
        for part, exhibit in self._exhibits.items():
            model.require(f"(=> {met[part]} {state_goal(model, exhibit, part.goal, True)})")
            for other in claim.denied:
                if other != part:
                    self._rule_out(other, exhibit)
        # Goods are numbered as the first agent lists them, and the other agents are sorted.
        for good in model.goods:
            model.require(model.stands[0][good][good])
        keys = [f"(concat {model.terms.zero} {' '.join(row)})" for row in model.value[1:]]
        for first, second in pairwise(keys):
            model.require(model.terms.at_least(first, second))

    def propose(self) -> Candidate | None:
        model = self._model
        if not model.solve():
            return None
        allocations = {
            part: model.read_owners(exhibit)
            for part, exhibit in self._exhibits.items()
            if model.read_truth(self._met[part])
        }
        return Candidate(model.read_instance(), allocations)

    def find(self, instance: Instance, part: Part) -> Owners | None:
        return find_by_smt(self._question, instance, part)

    def add_witness(self, part: Part, owners: Owners) -> None:
        self._rule_out(part, self._model.fixed_allocation(owners))

    def _rule_out(self, part: Part, holds: Holds) -> None:
        meets = state_goal(self._model, holds, part.goal, False)
        self._model.require(f"(=> {meets} {self._met[part]})")


def find_by_smt(question: Question, instance: Instance, part: Part) -> Owners | None:
    """Return an allocation of the instance that meets the part's goal, if any does."""
    with closing(SmtModel(question)) as model:
        for agent in model.agents:
            for place, good in enumerate(instance.order_of(agent)):
                value = model.value_of_rank(instance.rank_of(agent)[good])
                model.require(model.stands[agent][place][good])
                model.require(model.terms.same(model.value[agent][good], value))
        holds = model.any_allocation(partial=question.partial)
        model.require(state_goal(model, holds, part.goal, True))
        return model.read_owners(holds) if model.solve() else None
