"""An impossibility as a short proof: a few profiles, their outcomes, and steps that strike them.

Each step is justified by the definitions in `cases`, so the proof does not rest on the encoding.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from lexverify.errors import InternalError
from lexverify.mechanisms import cases
from lexverify.mechanisms.axioms import ANONYMOUS, GROUP_SP, NON_BOSSY, SP
from lexverify.mechanisms.candidates import allowed_outcomes, find_candidates
from lexverify.mechanisms.cases import Breach, Case, good_names, outcome_text, profile_text
from lexverify.mechanisms.cores import minimal_links
from lexverify.mechanisms.enumeration import Question
from lexverify.mechanisms.moves import Link, Trade
from lexverify.notions import join_names
from lexverify.wording import listing

_TESTS: dict[str, Callable[[Case, Case], Breach | None]] = {
    SP: cases.manipulation,
    NON_BOSSY: cases.bossiness,
    GROUP_SP: cases.joint_manipulation,
}


@dataclass(frozen=True)
class Explanation:
    """`profiles` maps a name such as P1 to its allowed cases; `steps` are the proof's lines."""

    premise: str
    rankings: dict[str, str]
    profiles: dict[str, tuple[Case, ...]]
    steps: tuple[str, ...]

    def _outcomes(self, name: str) -> list[str]:
        return [outcome_text(case.owners, len(case.orders)) for case in self.profiles[name]]

    def to_json(self) -> dict[str, Any]:
        profiles = {
            name: {"rankings": text, "outcomes": self._outcomes(name)}
            for name, text in self.rankings.items()
        }
        return {"premise": self.premise, "profiles": profiles, "steps": list(self.steps)}

    def __str__(self) -> str:
        rows = (
            f"  {name}: {text} -> {listing(self._outcomes(name), 'or', 12) if cases else 'none'}"
            for (name, text), cases in zip(
                self.rankings.items(), self.profiles.values(), strict=True
            )
        )
        return "\n".join([self.premise, *rows, *self.steps])


class _Arc(NamedTuple):
    """`clashes[a, b]` says why outcome a at `here` and outcome b at `there` cannot both hold."""

    here: int
    there: int
    clashes: dict[tuple[int, int], str]


class _Step(NamedTuple):
    """Strikes `outcome` at `profile`; `uses` are the profiles and outcomes struck before."""

    profile: int
    outcome: int
    uses: set[tuple[int, int]]
    lines: list[str]


def explain(question: Question, joint_links: Sequence[Link]) -> Explanation:
    """Prove that no mechanism satisfies the axioms. The search must have found none."""
    domain = question.domain
    candidates = find_candidates(domain, question.axioms.properties, question.partial)
    if candidates.sizes.all():
        links = minimal_links(question, candidates, joint_links)
        ends = {end for link in links for end in (link.source, link.target(domain))}
    else:
        links, ends = [], {int(candidates.sizes.argmin())}
    return _Prover(question, sorted(ends), links).explanation()


class _Prover:
    def __init__(self, question: Question, profiles: list[int], links: list[Link]) -> None:
        self.question, self.domain = question, question.domain
        self.name = {profile: f"P{at}" for at, profile in enumerate(profiles, 1)}
        self.allowed = {profile: self._allowed(profile) for profile in profiles}
        self.arcs = [arc for link in links for arc in self._arcs(link)]

    def _allowed(self, profile: int) -> list[int]:
        rankings, question = self.domain.profiles[[profile]], self.question
        properties = question.axioms.properties
        ((_, found),) = allowed_outcomes(self.domain, rankings, properties, question.partial, False)
        return list(map(int, found))

    def _text(self, outcome: int) -> str:
        return outcome_text(self.domain.owners[outcome].tolist(), self.domain.n)

    def _arcs(self, link: Link) -> Iterator[_Arc]:
        domain, source, target = self.domain, link.source, link.target(self.domain)
        reached = link.reached(domain)
        renaming = domain.locate(reached[None])[1][0]
        names, other = good_names(domain.m), self.name[target]
        if renaming:
            new = "".join(names[good] for good in domain.orders[renaming])
            other += f" with {''.join(names)} renamed {new} (neutral)"
        clashes = {}
        for a in self.allowed[source]:
            for b in self.allowed[target]:
                first = domain.case(domain.profiles[source], a)
                second = domain.case(reached, domain.renamed[renaming, b])
                reason = self._clash(link, (first, self.name[source]), (second, other))
                if reason:
                    clashes[a, b] = reason
        yield _Arc(source, target, clashes)
        yield _Arc(target, source, {(b, a): reason for (a, b), reason in clashes.items()})

    def _clash(self, link: Link, *ends: tuple[Case, str]) -> str | None:
        if isinstance(link.move, Trade):
            agent = link.move.agent
            tests = {ANONYMOUS: lambda a, b: cases.agent_bias(a, b, agent, agent + 1)}
        else:
            tests = {name: test for name, test in _TESTS.items() if name in self.question.axioms}
        for axiom, test in tests.items():
            for (truth, start), (lie, end) in (ends, ends[::-1]):
                if breach := test(truth, lie):
                    sentence = breach.message[0].lower() + breach.message[1:]
                    return f"{axiom} fails from {start} to {end}: {sentence}"
        return None

    def explanation(self) -> Explanation:
        domain, properties = self.domain, self.question.axioms.properties
        limit = f"{join_names(properties)} allows" if properties else "there are"
        lines, _ = self._refute({p: list(outcomes) for p, outcomes in self.allowed.items()})
        rankings = {name: domain.profiles[profile] for profile, name in self.name.items()}
        return Explanation(
            f"At these profiles {limit} only these outcomes:",
            {name: profile_text(domain.orders[row].tolist()) for name, row in rankings.items()},
            {
                name: tuple(domain.case(rankings[name], outcome) for outcome in self.allowed[p])
                for p, name in self.name.items()
            },
            tuple(lines),
        )

    def _refute(self, left: dict[int, list[int]]) -> tuple[list[str], set[tuple[int, int]]]:
        """Return lines that lead to a contradiction, and the struck outcomes that they rely on."""
        steps: list[_Step] = []
        while all(left.values()) and (step := min(self._steps(left), key=_length, default=None)):
            left[step.profile].remove(step.outcome)
            steps.append(step)
        empty = next((profile for profile, outcomes in left.items() if not outcomes), None)
        if empty is None:
            lines, uses = self._by_cases(left)
        else:
            lines = [f"So {self.name[empty]} has no outcome left."]
            uses = {(empty, outcome) for outcome in self.allowed[empty]}
        for step in reversed(steps):
            if (step.profile, step.outcome) in uses:
                lines, uses = step.lines + lines, uses | step.uses
        return lines, uses

    def _steps(self, left: dict[int, list[int]]) -> Iterator[_Step]:
        """Outcomes that clash with all that is left at a linked profile."""
        for here, there, clashes in self.arcs:
            for a in left[here]:
                rivals = [a] if here == there else left[there]
                if all((a, b) in clashes for b in rivals):
                    lines = [f"{self.name[here]} cannot get {self._text(a)}:"]
                    for b in rivals:
                        given = f"with {self._text(b)} at {self.name[there]}, " * (here != there)
                        lines.append(f"  {given}{clashes[a, b]}")
                    gone = [] if here == there else set(self.allowed[there]) - set(rivals)
                    uses = {(there, b) for b in gone}
                    yield _Step(here, a, uses, lines)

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


def _length(step: _Step) -> int:
    return len(step.lines)
