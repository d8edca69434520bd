"""Procedures as witnesses."""

import json
import random
from contextlib import closing

import pytest

from lexverify import Allocation, Instance, conjecture, verify
from lexverify.conjectures.formula import unknown_problem
from lexverify.conjectures.lean import FlatClauses
from lexverify.conjectures.question import LEAN_ENCODING, owners_of
from lexverify.conjectures.witnesses import Deal, Picking, read_witness
from lexverify.errors import InputError
from lexverify.logic.engines import SatEngine

from support import question_of


@pytest.mark.parametrize("items", ["goods", "chores", "mixed"])
@pytest.mark.parametrize("ties", [False, True])
def test_a_procedure_gives_the_same_complete_allocation_as_gates_and_when_run(items, ties):
    rng, question = random.Random(0), question_of("exists(ef)", 3, 5, ties, items=items)
    profile = unknown_problem(question, shortcuts=True, in_order=False).profile
    engine = SatEngine(profile.circuit.cnf)
    for turn in range(40):
        agents, cut = tuple(rng.choices(range(3), k=5)), rng.randrange(5)
        witness = Picking(0, agents, cut) if turn % 2 else Deal(0, agents[:cut], agents[cut:])
        rows = [rng.choices(range(3), k=5) if ties else rng.sample(range(5), 5) for _ in range(3)]
        ranks = [[sorted(set(row)).index(rank) for rank in row] for row in rows]
        of_class = rng.choices({"goods": [1], "chores": [-1], "mixed": [1, -1]}[items], k=5)
        signs = [[of_class[rank] for rank in row] for row in ranks]
        instance = Instance.from_ranks(ranks).with_signs(signs)
        model = engine.solve(profile.assumptions(instance))
        masks = [
            sum(profile.circuit.computed(held, model, {}) << g for g, held in enumerate(row))
            for row in witness.holdings(profile)
        ]
        assert sum(masks) == 0b11111
        assert owners_of(masks, 5) == witness.owners_on(instance)
        assert read_witness(question, witness.to_json()) == witness
    engine.close()


def test_a_learnt_sequence_replaces_hundreds_of_allocations(tmp_path):
    (size,) = conjecture("exists(!mms & ef1)", 5, 8, certificate=tmp_path).sizes
    assert size.answer == verify(tmp_path).answer == "yes"
    (entry,) = json.loads((tmp_path / "certificate.json").read_text())["sizes"]
    assert any("turns" in witness for witness in entry["witnesses"])
    assert size.witnesses < 200


@pytest.mark.parametrize("shortcuts", [True, False])
def test_a_few_deals_serve_all_signs(tmp_path, shortcuts):
    options = {"domain": "mixed", "certificate": tmp_path, "shortcuts": shortcuts}
    (size,) = conjecture("exists(efx)", 2, 6, **options).sizes
    assert size.answer == verify(tmp_path).answer == "yes"
    assert size.witnesses < 16


@pytest.mark.parametrize(
    "record",
    [
        {"owners": [0], "takers": []},
        {"owners": [0], "takers": [0, -1]},
        {"owners": [0, 1, 0, 1], "takers": [0]},
        {"takers": [0]},
    ],
)
def test_a_deal_that_gives_no_allocation_is_refused(record):
    with pytest.raises(InputError, match="not an allocation"):
        read_witness(question_of("exists(ef)", 2, 3, partial=True), {"part": 0} | record)


@pytest.mark.parametrize(
    "change", [{"cut": 3}, {"cut": -1}, {"cut": True}, {"turns": [0, 1]}, {"turns": [0, 1, -1]}]
)
def test_a_sequence_that_gives_no_allocation_is_refused(change):
    question = question_of("exists(ef)", 2, 3, partial=True)
    with pytest.raises(InputError, match="not a picking sequence"):
        read_witness(question, {"part": 0, "turns": [0, 1, 0], "cut": 1} | change)


@pytest.mark.parametrize("goal", ["efx", "!efx", "efx <-> ef1"])
@pytest.mark.parametrize(("n", "m", "partial"), [(1, 2, True), (2, 3, True), (3, 4, False)])
def test_lean_clauses_hold_exactly_where_a_witness_fails(n, m, goal, partial):
    rng = random.Random(n)
    question = question_of(f"exists({goal})", n, m, partial=partial, items="mixed")
    assert question.encoding == LEAN_ENCODING
    problem = unknown_problem(question, shortcuts=True, in_order=False)
    circuit, profile, wanted = problem.circuit, problem.profile, question.claim.parts[0].goal
    flat, switches = FlatClauses(circuit), {}
    for cut in [*range(m + 1)] * 2:
        agents = tuple(rng.choices(range(n), k=m))
        deal = Deal(0, tuple(rng.choices(question.holders, k=cut)), agents * (cut < m))
        for witness in deal, Picking(0, agents, cut % m):
            switches[witness] = switch = circuit.input()
            flat.require(-switch, -question.goal_gate(problem, witness.holdings(profile), wanted))
    with closing(SatEngine(circuit.cnf)) as engine:
        for _ in range(12):
            instance = Instance.from_ranks([rng.sample(range(m), m) for _ in range(n)])
            instance = instance.with_signs([rng.choices([1, -1], k=m) for _ in range(n)])
            for witness, switch in switches.items():
                model = engine.solve([*profile.assumptions(instance), circuit.variable(switch)])
                allocation = Allocation(instance, witness.owners_on(instance))
                assert (model is None) == question.meets(allocation, wanted)
