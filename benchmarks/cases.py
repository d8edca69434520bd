"""The families of cases. Inputs are made only when a case runs, and outside its timer."""

import csv
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

import lexverify

ROOT = Path(__file__).resolve().parent.parent
OURS = "lexverify"
THEOREM_2 = "efx+po+sp+non-bossy+neutral"
MAPPED = "ef,efx,ef1,ef2,mms,pmms,gmms,eef,eefx,eef1,mefs,mxs,m1s"

# The arguments of each call that a run times.
Calls: TypeAlias = Callable[[], Sequence[tuple[Any, ...]]]
Instances: TypeAlias = Callable[[], Sequence["lexverify.Instance"]]


@dataclass(frozen=True)
class Case:
    """`runs` gives each contender's "module:function" and its calls.

    A case with `smaller` is about ten times that one's size. One that is `growth_only` stays out
    of the family's ratios.
    """

    name: str
    runs: Mapping[str, tuple[str, Calls]]
    smaller: str | None = None
    growth_only: bool = False

    @property
    def has_baselines(self) -> bool:
        return len(self.runs) > 1


@dataclass(frozen=True)
class Places:
    """The folder of public data, if there is one, and a scratch folder."""

    data: Path | None
    scratch: Path


_DECIDERS = {
    OURS: "contenders:decide",
    "CP-SAT": "baselines.cpsat:decide",
    "ILP": "baselines.ilp:decide",
    "enumeration": "baselines.enumeration:decide",
}


def _once(*arguments: object) -> Calls:
    return lambda: [arguments]


def _deciding(
    name: str, instances: Instances, fairness: str, ties: bool = False, **growth: Any
) -> Case:
    def calls() -> list[tuple[Any, ...]]:
        return [(instance, fairness) for instance in instances()]

    runs = {who: (how, calls) for who, how in _DECIDERS.items() if not (ties and who == "ILP")}
    return Case(name, runs, **growth)


def _mallows(n: int, m: int, profiles: int, places: Places) -> Iterator[Case]:
    def drawn(goods: int, phi: float) -> list["lexverify.Instance"]:
        return [lexverify.mallows_instance(n, goods, phi, seed=seed) for seed in range(profiles)]

    for phi, fairness in product((0, 0.25, 0.5, 0.75, 1), ("ef", "efx", "ef1", "mms")):
        yield _deciding(f"φ = {phi}, {fairness}", partial(drawn, m, phi), fairness)
    yield _deciding(
        f"{10 * m:,} goods, φ = 0.5, ef1",
        partial(drawn, 10 * m, 0.5),
        "ef1",
        smaller="φ = 0.5, ef1",
        growth_only=True,
    )


def _values(places: Places) -> Iterator[Case]:
    """Five agents and 15 items. Where values are alike, proportional shares are rare."""

    def drawn(low: int, high: int, spread: int, seed: int) -> "lexverify.Instance":
        rng = random.Random(seed)
        floors = [rng.randint(low, high - spread) for _ in range(15)]
        rows = [[floor + rng.randint(0, spread) for floor in floors] for _ in range(5)]
        return lexverify.Instance.from_values(rows)

    def calls(shape: tuple[int, int, int], names: str) -> list[tuple[Any, ...]]:
        return [(drawn(*shape, seed), names) for seed in range(5)]

    shapes = {
        "goods": (0, 1000, 1000),
        "chores": (-1000, 0, 1000),
        "mixed": (-1000, 1000, 2000),
        "alike goods": (0, 1000, 20),
    }
    deciders = {OURS: "contenders:decide_values", "CP-SAT": "baselines.cpsat_values:decide"}
    for (title, shape), names in product(shapes.items(), ("ef1+po", "efx", "mms")):
        runs = {who: (how, partial(calls, shape, names)) for who, how in deciders.items()}
        yield Case(f"{title}, {names}", runs)


def _known_answers(data: Path) -> Iterator[tuple[Path, str, bool, str]]:
    """Yield each PrefLib file with a fairness notion, whether it has ties, and the answer."""
    with (data / "answers" / "preflib.csv").open() as table:
        for row in csv.DictReader(table):
            for column in (column for column in row if column.endswith("+rm") and row[column]):
                path = data / "preflib" / row["file"]
                yield path, column.removesuffix("+rm"), row["ties"] == "yes", row[column]


def _read(path: Path, first: int | None = None) -> list["lexverify.Instance"]:
    instance = lexverify.read_instance(path)
    if first is None:
        return [instance]
    return [lexverify.Instance.from_ranks(instance.ranks[list(instance.group_of[:first])])]


def _preflib(places: Places) -> Iterator[Case]:
    if places.data is None:
        return
    sushi = places.data / "preflib" / "00014-00000001.soc"
    yield _deciding("500 voters, ef1", partial(_read, sushi, 500), "ef1", growth_only=True)
    for path, fairness, ties, _ in _known_answers(places.data):
        smaller = "500 voters, ef1" if (path, fairness) == (sushi, "ef1") else None
        name = f"{path.name}, {fairness}"
        yield _deciding(name, partial(_read, path), fairness, ties, smaller=smaller)


def _from_formula(variables: int, answer: str) -> list["lexverify.Instance"]:
    kind = "satisfiable" if answer == "yes" else "unsatisfiable"
    return [lexverify.reduce_sat223(lexverify.generate_sat223(variables, kind)).instance]


def _from_graph(data: Path, q: int, answer: str) -> list["lexverify.Instance"]:
    graph = lexverify.read_graph(data / "inputs" / "reductions" / f"q{q}-{answer}.col")
    return [lexverify.reduce_triangles(graph, 2).instance]


def _sat223(places: Places) -> Iterator[Case]:
    for variables, answer in product((15, 60, 180, 600), ("yes", "no")):
        smaller = f"60 variables, {answer}" if variables == 600 else None
        instances = partial(_from_formula, variables, answer)
        yield _deciding(f"{variables} variables, {answer}", instances, "efx", smaller=smaller)


def _triangles(places: Places) -> Iterator[Case]:
    for q, answer in product((3, 4, 6, 8), ("yes", "no")) if places.data else ():
        assert places.data is not None
        # Doubling q gives about ten times the agents.
        smaller = f"q = {q // 2}, {answer}" if q == 6 else None
        instances = partial(_from_graph, places.data, q, answer)
        yield _deciding(f"q = {q}, {answer}", instances, "ef2", smaller=smaller)


def _applicants(n: int) -> "lexverify.Instance":
    """Each lists 10 of 300 goods, the k-th with a weight of 1/k, and a fifth more places exist."""
    keys = np.random.default_rng(0).exponential(size=(n, 300)) * np.arange(1, 301)
    lists = keys.argsort(axis=1)[:, :10].tolist()
    return lexverify.Instance.from_preferences(lists, range(300)).with_capacity(n // 250, 1, True)


def _capped(places: Places) -> Iterator[Case]:
    finders = {
        OURS: "contenders:signature",
        "network simplex": "baselines.flows:by_network_simplex",
        "ILP": "baselines.flows:by_integer_programs",
    }

    def case(name: str, make: Callable[[], "lexverify.Instance"], **growth: Any) -> Case:
        runs = {who: (how, lambda: [(make(),)]) for who, how in finders.items()}
        return Case(name, runs, **growth)

    def bids(path: Path, room: int, cap: int) -> "lexverify.Instance":
        return lexverify.read_instance(path).with_capacity(room, cap, True)

    yield case("5,000 agents", partial(_applicants, 5_000))
    yield case("50,000 agents", partial(_applicants, 50_000), smaller="5,000 agents")
    if places.data is not None:
        with (places.data / "answers" / "places.csv").open() as table:
            for row in csv.DictReader(table):
                path, room = places.data / "preflib" / row["file"], int(row["places"])
                make = partial(bids, path, room, int(row["at_most"]))
                yield case(f"{path.name}, {room} places", make)


def _value_claims(places: Places) -> Iterator[Case]:
    settlers = {OURS: "contenders:settle_for_values", "Z3": "baselines.z3_claims:settle"}
    for claim, n, m in [
        ("exists(efx)", 3, 5),
        ("exists(efx)", 3, 6),
        ("forall(ef1 -> prop1)", 4, 8),
        ("forall(efx -> mms)", 3, 7),
        ("forall(prop -> mms)", 4, 9),
    ]:
        runs = {who: (how, _once(claim, n, m)) for who, how in settlers.items()}
        yield Case(f"{claim}, {n} × {m}", runs)


def _value_implications(places: Places) -> Iterator[Case]:
    """Each known implication, at all sizes up to 3 × 6 or up to its known counterexample."""
    if places.data is not None:
        with (places.data / "answers" / "additive-claims.csv").open() as table:
            for row in csv.DictReader(table):
                claim = f"forall({row['premise']} -> {row['conclusion']})"
                n, m = map(int, (row["found"] or row["published"] or "3x6").split("x"))
                runs = {OURS: ("contenders:sweep_values", _once(claim, row["domain"], n, m))}
                yield Case(f"{claim}, {row['domain']}, to {n} × {m}", runs)


def _own_notions(places: Places) -> Iterator[Case]:
    """The notions of copies.fair, beside the catalogue's, which have shortcuts."""

    def case(name: str, how: str, calls: Callable[[str], list[tuple[Any, ...]]]) -> Case:
        runs = {OURS: "my_", "the catalogue": ""}
        return Case(
            name.replace("{0}", ""),
            {who: (f"contenders:{how}", partial(calls, prefix)) for who, prefix in runs.items()},
        )

    def claimed(claim: str, n: int, m: int, prefix: str) -> list[tuple[Any, ...]]:
        return [(claim.format(prefix), n, m)]

    def drawn(names: str, n: int, m: int, prefix: str) -> list[tuple[Any, ...]]:
        instances = (lexverify.mallows_instance(n, m, phi) for phi in (0, 0.5, 0.9, 1))
        return [(instance, names.format(prefix)) for instance in instances]

    for claim, n, m in [
        ("forall({0}efx -> {0}pmms)", 6, 10),
        ("forall({0}efx <-> {0}gmms)", 4, 7),
        ("forall({0}mms <-> {0}eefx)", 4, 7),
        ("exists({0}efx & {0}po)", 4, 7),
    ]:
        yield case(f"{claim}, {n} × {m}", "settle_own", partial(claimed, claim, n, m))
    for names, n, m in [("{0}efx+{0}rm", 10, 50), ("{0}pmms+{0}po", 5, 20)]:
        yield case(f"{names}, {n} × {m}", "decide_own", partial(drawn, names, n, m))


def _relations(places: Places) -> Iterator[Case]:
    """The bounded part of a map. No baseline proves anything, so lexverify tries no proofs."""
    mappers = {
        OURS: "contenders:first_failures",
        "pair by pair": "contenders:first_failures_by_pairs",
        "one agent's view": "baselines.views:first_failures",
    }
    for domain in "goods", "chores", "mixed":
        calls = _once(MAPPED.split(","), "2..4", "1..6", domain)
        yield Case(domain, {who: (how, calls) for who, how in mappers.items()})


def _mechanisms(places: Places) -> Iterator[Case]:
    counters = {OURS: "contenders:count", "CP-SAT": "baselines.cpsat_mechanisms:count"}
    quota = THEOREM_2.removeprefix("efx+")
    sizes = [(THEOREM_2, *size) for size in [(3, 3), (3, 4), (2, 6), (4, 4), (3, 5)]]
    for axioms, n, m in [*sizes, (quota, 3, 3), (quota, 3, 4)]:
        runs = {who: (how, _once(axioms, n, m)) for who, how in counters.items()}
        # 3 × 4 has 16 times the profiles of 3 × 3.
        yield Case(f"{axioms}, {n} × {m}", runs, f"{axioms}, 3 × 3" if (n, m) == (3, 4) else None)


def _certificates(places: Places) -> Iterator[Case]:
    """Verifying a no, beside the alternative: deciding it again with another solver."""

    def case(name: str, instances: Instances, fairness: str, smaller: str | None = None) -> Case:
        def certified() -> list[tuple[Any, ...]]:
            folder = places.scratch / name
            if not folder.exists():
                lexverify.solve(instances()[0], f"{fairness}+rm", certificate=folder)
            return [(str(folder),)]

        again = _deciding(name, instances, fairness).runs["CP-SAT"]
        return Case(name, {OURS: ("contenders:verify_no", certified), "CP-SAT": again}, smaller)

    yield case("60 variables", partial(_from_formula, 60, "no"), "efx")
    yield case("600 variables", partial(_from_formula, 600, "no"), "efx", "60 variables")
    if places.data is not None:
        for q in 3, 4:
            yield case(f"q = {q}", partial(_from_graph, places.data, q, "no"), "ef2")
        for path, fairness, ties, answer in _known_answers(places.data):
            if answer == "no" and fairness in ("efx", "ef1") and not ties:
                yield case(f"{path.name}, {fairness}", partial(_read, path), fairness)


def _process(*arguments: object) -> tuple[str, Calls]:
    return "contenders:python", _once([str(one) for one in arguments])


def _start_up(places: Places) -> Iterator[Case]:
    """A whole process for a small question whose answer is yes."""
    script = (
        f"import sys; sys.path.insert(0, {str(ROOT)!r}); import lexverify;"
        "from benchmarks.baselines.{} import decide;"
        "sys.exit(not decide(lexverify.read_instance(sys.argv[1]), 'ef2'))"
    )
    for goods in 6, 60:
        path = places.scratch / f"{goods}.txt"
        order = [f"g{good}" for good in range(goods)]
        path.write_text("".join(f"a{a}: {' > '.join(order[a:] + order[:a])}\n" for a in (0, 1, 2)))
        runs = {
            OURS: _process("-m", "lexverify", "solve", path, "-p", "ef2+rm"),
            "CP-SAT": _process("-c", script.format("cpsat"), path),
            "ILP": _process("-c", script.format("ilp"), path),
            "bare import": _process("-c", "import click, numpy, pysat.solvers"),
        }
        yield Case(f"3 × {goods}", runs, "3 × 6" if goods == 60 else None)


def _commands(places: Places) -> Iterator[Case]:
    """Whole commands at large sizes, reading included. Most have no alternative to run."""

    def case(name: str, line: str, instances: Instances | None = None) -> Case:
        def calls() -> list[tuple[Any, ...]]:
            fresh = places.scratch / f"output-{len(list(places.scratch.iterdir()))}"
            path = places.scratch / f"{name}.soc"
            if instances is not None and not path.exists():
                lexverify.write_instance(instances()[0], path)
            filled = {"FILE": str(path), "NEW": str(fresh)}
            return [(["-m", "lexverify", *(filled.get(word, word) for word in line.split())],)]

        return Case(name, {OURS: ("contenders:python", calls)})

    def large() -> list["lexverify.Instance"]:
        return [lexverify.mallows_instance(1000, 10_000, 0.9)]

    yield case("solve, 600 variables, no", "solve FILE", partial(_from_formula, 600, "no"))
    for q, answer in product((6, 8), ("yes", "no")) if places.data else ():
        assert places.data is not None
        instances = partial(_from_graph, places.data, q, answer)
        yield case(f"solve, q = {q}, {answer}", "solve FILE -p ef2+rm", instances)
    if places.data is not None:
        instances = partial(_from_graph, places.data, 6, "no")
        yield case("solve --explain, q = 6, no", "solve FILE -p ef2+rm --explain", instances)
    checked = partial(_from_formula, 15, "no")
    yield case("solve --cross-check, 15 variables, no", "solve FILE --cross-check", checked)
    for names in "efx+po", "mms+rm":
        yield case(f"solve {names}, 1,000 × 10,000", f"solve FILE -p {names}", large)
    for domain in "goods", "chores", "mixed":
        yield case(
            f"relations, {domain}", f"relations -p {MAPPED} -n 2..4 -m 1..6 --domain {domain}"
        )
    for claim, n, m in [
        ("exists(efx&mms&po) --ties", 3, 8),
        ("exists(efx&mms&po) --ties", 4, 7),
        ("exists(!mms&ef1)", 5, 8),
        ("exists(efx) --domain mixed", 4, 6),
        ("objective&pairs->exists(efx) --domain mixed --define examples/pairs.fair", 4, 7),
    ]:
        name = claim.partition(" --define")[0]
        yield case(f"conjecture {name}, {n} × {m}", f"conjecture {claim} -n {n} -m {m}")
    yield case("mechanism check, bossy, 4 × 4", "mechanism check without-non-bossy -n 4 -m 4")
    for n, m in (3, 6), (4, 5):
        line = f"mechanism search -a {THEOREM_2} -n {n} -m {m} --count"
        yield case(f"mechanism count, {n} × {m}", line)
    yield case("mechanism search, efx+po+sp, 3 × 5", "mechanism search -a efx+po+sp -n 3 -m 5")
    tied = "mechanism search -a ef1+po+sp -n 2 -m 4 --ties"
    yield case("mechanism search, ties, 2 × 4", tied)
    yield case("the same, with proof and certificate", f"{tied} --explain --certificate NEW")
    yield case("experiment --paper", "experiment --paper -o NEW")
    yield case("audit", "audit")


FAMILIES: dict[str, Callable[[Places], Iterator[Case]]] = {
    "mallows-5x100": partial(_mallows, 5, 100, 20),
    "mallows-50x500": partial(_mallows, 50, 500, 1),
    "values-5x15": _values,
    "preflib": _preflib,
    "sat223": _sat223,
    "triangles": _triangles,
    "places": _capped,
    "value-claims": _value_claims,
    "value-implications": _value_implications,
    "own-notions": _own_notions,
    "relations": _relations,
    "mechanisms": _mechanisms,
    "certificates": _certificates,
    "start-up": _start_up,
    "commands": _commands,
}
