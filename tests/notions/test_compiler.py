"""The evaluator and the compiler against definitions that are run as plain Python."""

import os
import random
from itertools import product
from pathlib import Path

import pytest
from random_definitions import random_definition, random_stated, solutions_in_python

import lexverify
from lexverify import Allocation, Definitions, Instance, conjecture, iter_allocations, solve, verify
from lexverify.logic import compiler, numbers, search
from lexverify.logic.circuit import Circuit
from lexverify.logic.engines import SatEngine
from lexverify.notions.definitions import catalogue
from lexverify.properties import load_vocabulary

import naive

DOMAINS = [
    (items, ties, additive)
    for items in ("goods", "chores", "mixed")
    for ties, additive in ((False, False), (True, False), (True, True))
]
FOLDER = Path(lexverify.__file__).parent / "notions" / "catalogue"
CATALOGUE_TEXT = "\n".join(path.read_text() for path in FOLDER.glob("*.fair"))
SEEDS = int(os.environ.get("LEXVERIFY_SEEDS", 12))


@pytest.fixture(autouse=True)
def lazy_at_tiny_sizes(monkeypatch):
    """Tiny loops would be written out or tried, and the lazy machinery would go untested."""
    monkeypatch.setattr(compiler, "_FEW_SUBSETS", 2)
    monkeypatch.setattr(search, "HASTE", 3)


def listed(instance, properties, **options):
    return sorted(found.owners for found in iter_allocations(instance, properties, **options))


@pytest.mark.parametrize("domain", DOMAINS, ids=str)
def test_random_definitions_on_known_profiles(domain):
    undecided = 0
    for seed in range(SEEDS):
        rng = random.Random(f"{domain}{seed}")
        # Most random definitions are constant, so every other seed draws until one is not.
        for _ in range(40 if seed % 2 else 1):
            text = random_definition(rng, numbers=domain[2])
            n, m = rng.choice([(1, 2), (2, 1), (2, 3), (2, 3), (3, 2), (3, 3), (2, 4)])
            stated, rows = random_stated(rng, n, m, *domain)
            if 0 < len(solutions_in_python(text, "mine", rows, partial=False)) < n**m:
                break
        instance, define = Instance.from_json(stated), Definitions(text)
        mine = load_vocabulary(define).find("mine")
        truth = solutions_in_python(text, "mine", rows, partial=True)
        for owners in naive.allocations(n, m, partial=True):
            allocation = Allocation(instance, owners)
            assert (mine.find_violation(instance, allocation) is None) == (owners in truth), text
        complete = [owners for owners in truth if -1 not in owners]
        others = [owners for owners in naive.allocations(n, m) if owners not in truth]
        for owners in (*complete[:1], *others[:1]):
            assert mine.holds(Allocation(instance, owners), patience=0) == (owners in truth), text
        backend = "smt" if seed % 3 == 0 else "sat"
        assert listed(instance, "mine", define=define, backend=backend) == complete, text
        assert listed(instance, "!mine", define=define) == others, text
        assert solve(instance, "mine", define=define, count=True).count == len(complete), text
        undecided += bool(complete and others)
    assert undecided >= SEEDS // 3, "too many definitions were constant to test much"


@pytest.mark.parametrize("domain", [d for d in DOMAINS if not d[2]], ids=str)
def test_random_claims_agree_with_enumeration(domain, tmp_path):
    items, ties, _ = domain
    answers = set()
    for seed in range(SEEDS):
        rng = random.Random(f"claim{domain}{seed}")
        text = random_definition(rng, "p") + random_definition(rng, "q", large_loops=1)
        claim = rng.choice(
            ["forall(p -> q)", "exists(p)", "exists(!p | q)", "forall(p <-> q) -> exists(p & ef1)"]
        )
        m = 2 if items == "mixed" else 3
        options = {"domain": items, "ties": ties, "partial": seed % 4 == 0}
        options["define"] = Definitions(text)
        truth = conjecture(claim, 2, m, backend="enumerate", **options).answer
        folder = tmp_path / str(seed)
        assert conjecture(claim, 2, m, certificate=folder, **options).answer == truth, text
        assert truth == "no" or verify(folder).answer == "yes", text
        if seed % 3 == 0:
            assert conjecture(claim, 2, m, backend="smt", **options).answer == truth, text
        answers.add(truth)
    assert answers == {"yes", "no"}


@pytest.mark.parametrize("domain", DOMAINS, ids=str)
def test_the_catalogue_in_every_domain(domain):
    rng = random.Random(str(domain))
    for name, notion in catalogue().notions.items():
        n, m = rng.choice([(2, 3), (2, 4), (3, 3)])
        stated, rows = random_stated(rng, n, m, *domain)
        instance = Instance.from_json(stated)
        is_refused = (name.startswith("prop") and not domain[2]) or (
            name == "rm" and instance.domain.items == "mixed"
        )
        if is_refused:
            with pytest.raises(lexverify.InputError, match=name):
                solve(instance, name)
        elif notion.parameters:
            truth = solutions_in_python(CATALOGUE_TEXT, name, rows)
            assert listed(instance, name, shortcuts=False) == truth, (name, stated)
            assert solve(instance, name, count=True).count == len(truth), (name, stated)


@pytest.mark.parametrize("nodes", [0, 10**6], ids=["adders", "diagrams"])
def test_weighted_sums(monkeypatch, nodes):
    monkeypatch.setattr(numbers, "_DIAGRAM_NODES", nodes)
    rng = random.Random(nodes)
    for _ in range(60):
        circuit = Circuit()
        inputs = [circuit.input() for _ in range(5)]
        terms = [(rng.choice([1, -1]) * rng.choice(inputs), rng.randint(-9, 9)) for _ in range(6)]
        total = numbers.total({(literal, numbers.ONE): weight} for literal, weight in terms)
        needed = rng.randint(-9, 9)
        gate = numbers.Arithmetic(circuit).at_least(total, needed)
        circuit.use(gate, -gate)
        engine = SatEngine(circuit.cnf)
        for signs in product([1, -1], repeat=5):
            true = {sign * literal for sign, literal in zip(signs, inputs, strict=True)}
            holds = sum(weight for literal, weight in terms if literal in true) >= needed
            wrong = circuit.variable(-gate if holds else gate)
            assert engine.solve([*map(circuit.variable, true), wrong]) is None
        engine.close()
