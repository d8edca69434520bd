"""The results of the mechanism commands, as text."""

from lexverify.cli.common import TIMED_OUT, certificate_hint, headline
from lexverify.mechanisms.axioms import join_axioms
from lexverify.mechanisms.checking import MechanismCheck
from lexverify.mechanisms.minimality import CounterMechanism, Minimality
from lexverify.mechanisms.search import MechanismSearch
from lexverify.mechanisms.space import scope_text
from lexverify.model.domain import Domain
from lexverify.wording import counted, listing, printable, table


def _scope(result: MechanismCheck | MechanismSearch | Minimality, partial: bool = False) -> str:
    return scope_text(result.agents, result.goods, Domain(result.domain, result.ties), partial)


def _legend(result: MechanismCheck | MechanismSearch | Minimality, shown: object) -> list[str]:
    """How to read the rankings, if some are `shown` and may be other than strict goods."""
    signs = 'Rankings run by importance, and "-" before an item marks a chore.'
    notes = [signs] * (result.domain != "goods") + ["Items in brackets tie."] * result.ties
    return [" ".join(notes)] if notes and shown else []


def check_report(result: MechanismCheck) -> list[str]:
    if result.answer == "unknown":
        return [headline("unknown", TIMED_OUT)]
    name, size = printable(result.mechanism), _scope(result)
    if result.failed:
        verdict = f"No: {name} fails {listing(result.failed, most=20)} at {size}."
    elif result.exhaustive:
        verdict = f"Yes: {name} satisfies {join_axioms(result.violations)} at {size}."
    else:
        verdict = f"Passed a sample: no violation by {name} was found at {size}."
    lines = [headline(result.answer, verdict)]
    width = max(map(len, result.violations))
    for axiom, breach in result.violations.items():
        passed = "holds" if result.exhaustive else "no violation in the sample"
        first, *cases = f"fails: {breach}".split("\n") if breach else [passed]
        lines += [f"  {axiom:{width}}  {first}", *(" " * (width + 11) + case for case in cases)]
    lines += _legend(result, result.failed)
    if result.partial:
        lines.append(f"Some outcomes leave {Domain(result.domain).noun}s unallocated.")
    if result.exhaustive:
        return [*lines, f"Checked every profile ({result.profiles:,})."]
    tried = counted(result.profiles, "random profile")
    return [*lines, f"A pass is only a sample of {tried}, not a proof."]


def search_report(result: MechanismSearch) -> list[str]:
    outside = f" outside {result.outside}" if result.outside else ""
    if result.answer == "unknown":
        seen = f" It had counted {result.count_at_least:,}." if result.count_at_least else ""
        return [headline("unknown", TIMED_OUT + seen)]
    number = "no" if result.answer == "no" else "a" if result.count is None else f"{result.count:,}"
    noun, verb = (
        ("mechanisms", "satisfy") if (result.count or 0) > 1 else ("mechanism", "satisfies")
    )
    claim = f"{number} {noun}{outside} {verb} {result.axioms} at {_scope(result, result.partial)}."
    lines = [headline(result.answer, f"{result.answer.capitalize()}: {claim}")]
    if result.mechanism:
        text = str(result.mechanism)
        lines.append("One of them" + text.removeprefix("It") if noun == "mechanisms" else text)
    if result.explanation:
        lines.append(str(result.explanation))
    differences = result.mechanism and result.mechanism.comparison.differences
    lines += _legend(result, differences or result.explanation)
    if result.certificate is not None:
        lines.append(certificate_hint(result.certificate))
    return lines


def minimality_report(result: Minimality) -> list[str]:
    redundant = [axiom for axiom, needed in result.necessary.items() if needed is False]
    verb = {True: "characterizes", False: "does not characterize", None: "may characterize"}
    scope = _scope(result, result.partial)
    claim = f"{result.axioms} {verb[result.characterizes]} {result.family} at {scope}"
    if result.answer == "unknown":
        claim += "; the time ran out"
    elif result.characterizes and redundant:
        claim += f", but {listing(redundant, 'or', 20)} can be dropped"
    elif result.characterizes:
        claim += ", and each axiom is necessary"
    lines = [headline(result.answer, f"{result.answer.capitalize()}: {claim}.")]
    if obstacle := result.obstacle:
        if obstacle.violation:
            lines.append(
                f"{obstacle.mechanism.member} fails {obstacle.axiom}: {obstacle.violation}"
            )
        else:
            lines.append(f"Another mechanism satisfies every axiom. {obstacle.mechanism}")
    rows: list[tuple[str, str, str]] = []
    for axiom, needed in result.necessary.items():
        found = result.counterexamples.get(axiom)
        first, *rest = _evidence(found) if found else ["none at this size" * (needed is False)]
        rows.append(
            (axiom, {True: "necessary", False: "redundant", None: "unknown"}[needed], first)
        )
        rows += [("", "", line) for line in rest]
    lines += table(("axiom", "verdict", "a mechanism that fails this axiom alone"), rows)
    return [*lines, *_legend(result, result.obstacle or result.counterexamples)]


def _evidence(found: CounterMechanism) -> list[str]:
    member = found.mechanism.member
    return [*([member] if member else []), *str(found.violation).split("\n")]
