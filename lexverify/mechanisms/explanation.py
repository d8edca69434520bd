"""An impossibility as a short proof: a few profiles, their outcomes, and steps that strike them.

Each step is justified by the definitions in `cases`, so the proof does not rest on the encoding.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from lexverify.errors import InternalError
from lexverify.mechanisms import cases
from lexverify.mechanisms.axioms import ANONYMOUS, GROUP_SP, NEUTRAL, NON_BOSSY, SP
from lexverify.mechanisms.candidates import Sieve
from lexverify.mechanisms.cases import Breach, Case, outcome_text
from lexverify.mechanisms.cores import short_core
from lexverify.mechanisms.moves import Link, Rename, Trade, ends_of
from lexverify.mechanisms.question import MechanismQuestion
from lexverify.mechanisms.rankings import item_names, profile_text
from lexverify.properties import join_names
from lexverify.wording import listing

_TESTS: dict[str, Callable[[Case, Case], Breach | None]] = {
    SP: cases.manipulation,
    NON_BOSSY: cases.bossiness,
    GROUP_SP: cases.joint_manipulation,
}


@dataclass(frozen=True)
class ShortProof:
    """By names such as P1: each profile's `rankings` and allowed cases. `steps` are lines."""

    premise: str
    rankings: dict[str, str]
    profiles: dict[str, tuple[Case, ...]]
    steps: tuple[str, ...]

    def _outcomes(self, name: str) -> list[str]:
        return [outcome_text(case.owners, len(case.rankings)) for case in self.profiles[name]]

    def to_json(self) -> dict[str, Any]:
        profiles = {
            name: {"rankings": text, "outcomes": self._outcomes(name)}
            for name, text in self.rankings.items()
        }
        return {"premise": self.premise, "profiles": profiles, "steps": list(self.steps)}

    def __str__(self) -> str:
        rows = (
            f"  {name}: {text} -> {', '.join(self._outcomes(name)) or 'none'}"
            for name, text in self.rankings.items()
        )
        return "\n".join([self.premise, *rows, *self.steps])


class _Arc(NamedTuple):
    """`clashes[a, b]` says why outcome a at `here` and outcome b at `there` cannot both hold."""

    here: int
    there: int
    clashes: dict[tuple[int, int], str]


class _Strike(NamedTuple):
    """Strikes `outcome` at `profile`, for `reasons` that rely on what was struck in `uses`."""

    profile: int
    outcome: int
    uses: set[tuple[int, int]]
    reasons: tuple[str, ...]


def explain(question: MechanismQuestion, joint_links: Sequence[Link]) -> ShortProof:
    """Prove that no mechanism satisfies the axioms. The search must have found none."""
    space = question.space
    candidates = question.sieve.candidates()
    if not candidates.sizes.all():
        return _Prover(question, [int(candidates.sizes.argmin())], []).explanation()
    links = short_core(question, candidates, joint_links)
    return _Prover(question, ends_of(links, space), links).explanation()


class _Prover:
    def __init__(self, question: MechanismQuestion, profiles: list[int], links: list[Link]) -> None:
        self.question, self.space = question, question.space
        self.name = {profile: f"P{at}" for at, profile in enumerate(profiles, 1)}
        sieve = Sieve(self.space, question.axioms.properties, question.partial, fast=False)
        self.allowed = {profile: sieve.at(profile) for profile in profiles}
        self.arcs = [arc for link in links for arc in self._arcs(link)]

    def _text(self, outcome: int) -> str:
        return outcome_text(self.space.owners[outcome].tolist(), self.space.n)

    def _arcs(self, link: Link) -> Iterator[_Arc]:
        space, source, target = self.space, link.source, link.target(self.space)
        reached = link.reached(space)
        renaming = space.locate(reached[None])[1][0]
        names, other = item_names(space.m), self.name[target]
        if renaming:
            new = "".join(names[good] for good in space.reports.renamings[renaming])
            other += f" with {''.join(names)} renamed {new} (neutral)"
        clashes = {}
        for a in self.allowed[source]:
            for b in self.allowed[target]:
                first = space.case(space.profiles[source], a)
                second = space.case(reached, space.renamed[renaming, b])
                reason = self._clash(link, (first, self.name[source]), (second, other))
                if reason:
                    clashes[a, b] = reason
        yield _Arc(source, target, clashes)
        yield _Arc(target, source, {(b, a): reason for (a, b), reason in clashes.items()})

    def _clash(self, link: Link, *ends: tuple[Case, str]) -> str | None:
        tests = {name: test for name, test in _TESTS.items() if name in self.question.axioms}
        if isinstance(link.move, Trade):
            agent = link.move.agent
            tests = {ANONYMOUS: partial(cases.agent_bias, first=agent, second=agent + 1)}
        if isinstance(link.move, Rename):
            new = self.space.reports.renamings[link.move.renaming].tolist()
            tests = {NEUTRAL: partial(cases.goods_bias, new=new)}
        for axiom, test in tests.items():
            for (truth, start), (lie, end) in (ends, ends[::-1]):
                if breach := test(truth, lie):
                    sentence = breach.message[0].lower() + breach.message[1:]
                    where = f"at {start}" if start == end else f"from {start} to {end}"
                    return f"{axiom} fails {where}: {sentence}"
        return None

    def explanation(self) -> ShortProof:
        space, properties = self.space, self.question.axioms.properties
        limit = f"{join_names(properties)} allows" if properties else "there are"
        lines, _ = self._refute({p: list(outcomes) for p, outcomes in self.allowed.items()})
        rankings = {name: space.profiles[profile] for profile, name in self.name.items()}
        return ShortProof(
            f"At these profiles {limit} only these outcomes:",
            {name: profile_text(space.rankings(row)) for name, row in rankings.items()},
            {
                name: tuple(space.case(rankings[name], outcome) for outcome in self.allowed[p])
                for p, name in self.name.items()
            },
            tuple(lines),
        )

    def _refute(self, left: dict[int, list[int]]) -> tuple[list[str], set[tuple[int, int]]]:
        """Return lines that lead to a contradiction, and the struck outcomes that they rely on."""
        steps: list[_Strike] = []
        while all(left.values()) and (step := min(self._steps(left), key=_length, default=None)):
            left[step.profile].remove(step.outcome)
            steps.append(step)
        empty = next((profile for profile, outcomes in left.items() if not outcomes), None)
        if empty is None:
            lines, uses = self._by_cases(left)
        else:
            lines = [f"So {self.name[empty]} has no outcome left."]
            uses = {(empty, outcome) for outcome in self.allowed[empty]}
        needed: list[_Strike] = []
        for step in reversed(steps):
            if (step.profile, step.outcome) in uses:
                needed, uses = [step, *needed], uses | step.uses
        return [*self._narrate(needed), *lines], uses

    def _narrate(self, steps: list[_Strike]) -> Iterator[str]:
        """Steps with the same reasons are told together, at the first of them."""
        struck = defaultdict(list)
        for step in steps:
            struck[step.profile, step.reasons].append(step.outcome)
        for (profile, reasons), outcomes in struck.items():
            yield f"{self.name[profile]} cannot get {self._any_of(outcomes)}:"
            yield from (f"  {reason}" for reason in reasons)

    def _any_of(self, outcomes: list[int]) -> str:
        return listing(map(self._text, outcomes), "or", len(outcomes))

    def _steps(self, left: dict[int, list[int]]) -> Iterator[_Strike]:
        """Outcomes that clash with all that is left at a linked profile, or with themselves."""
        for here, there, clashes in self.arcs:
            for a in left[here]:
                if here == there and (a, a) in clashes:
                    yield _Strike(here, a, set(), (clashes[a, a],))
                elif here != there and all((a, b) in clashes for b in left[there]):
                    rivals = defaultdict(list)
                    for b in left[there]:
                        rivals[clashes[a, b]].append(b)
                    reasons = tuple(
                        f"with {self._any_of(some)} at {self.name[there]}, {reason}"
                        for reason, some in rivals.items()
                    )
                    gone = {(there, b) for b in self.allowed[there] if b not in left[there]}
                    yield _Strike(here, a, gone, reasons)

    def _by_cases(self, left: dict[int, list[int]]) -> tuple[list[str], set[tuple[int, int]]]:
        degree = Counter(arc.here for arc in self.arcs)
        undecided = [profile for profile, outcomes in left.items() if len(outcomes) > 1]
        if not undecided:
            raise InternalError("The definitions do not bear out the solver's contradiction.")
        profile = min(undecided, key=lambda p: (len(left[p]) / degree[p], p))
        lines, uses = [], {(profile, outcome) for outcome in self.allowed[profile]}
        for outcome in left[profile]:
            case = {p: [outcome] if p == profile else list(rest) for p, rest in left.items()}
            inner, used = self._refute(case)
            lines += [f"Suppose that {self.name[profile]} gets {self._text(outcome)}."]
            lines += [f"  {line}" for line in inner]
            uses |= used
        return [*lines, f"So {self.name[profile]} has no outcome left."], uses


def _length(step: _Strike) -> int:
    return len(step.reasons)
