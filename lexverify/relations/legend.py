"""The key under a diagram, and the sentences that say what a map covers."""

from lexverify.model.domain import checked_domain
from lexverify.relations.results import RelationMap, describe_sizes
from lexverify.relations.shapes import NOTE_SIZE, ArrowPath, Box, Label, Measure, Picture, wrapped
from lexverify.wording import counted

_LINE, _SAMPLE, _GAP = 12, 20, 6


def scope_of(found: RelationMap) -> str:
    allocations = "partial or complete" if found.partial else "complete"
    domain = checked_domain(found.domain, ties=found.ties, additive=found.additive)
    preferences = str(domain).replace("rankings", "rankings" + " of goods" * domain.ranked_goods)
    bounds = describe_sizes(found.sizes)
    return f"{preferences.capitalize()}; {allocations} allocations. The bounds are {bounds}."


def add_legend(picture: Picture, found: RelationMap, measure: Measure) -> None:
    """Explain the kinds of shape that the picture has."""
    entries = [
        ("arrow", solid, "implies, " + ("proved for all sizes" if solid else "within the bounds"))
        for solid in (True, False)
        if any(curve.is_solid == solid for curve in picture.curves)
    ]
    if len(found.proved_classes) < len(found.notions):
        entries.append(("box", True, "equivalent, proved for all sizes"))
    if len(found.classes) < len(found.proved_classes):
        entries.append(("box", False, "equivalent within the bounds"))
    column = _SAMPLE + 3 * _GAP + NOTE_SIZE * measure("implies, proved for all sizes")
    width = column + _SAMPLE + _GAP + NOTE_SIZE * measure("equivalent, proved for all sizes")
    left, top = picture.bounds.centre.real - width / 2, picture.bounds.bottom + 2 * _LINE
    kinds = list(dict.fromkeys(kind for kind, _, _ in entries))
    bottom = top - _LINE
    for place, kind in enumerate(kinds):
        for line, (_, solid, text) in enumerate(each for each in entries if each[0] == kind):
            at = complex(left + place * column, top + line * _LINE)
            _add_sample(picture, at - 2.5j, kind, solid)
            picture.labels.append(Label(at + _SAMPLE + _GAP, text, True))
            bottom = max(bottom, at.imag + 4)
    notes = wrapped(f"{scope_of(found)} {_rest(found)}".split(), width / NOTE_SIZE, measure)
    for note in notes:
        bottom += _LINE - 2
        picture.labels.append(Label(complex(left, bottom), note, True))
    right = max(picture.bounds.right, left + width)
    picture.bounds = Box(min(picture.bounds.left, left), 0, right, bottom + 2).grown(2)


def _add_sample(picture: Picture, at: complex, kind: str, solid: bool) -> None:
    if kind == "arrow":
        picture.curves.append(ArrowPath.through([at, at + _SAMPLE], solid))
        return
    picture.boxes.append(Box(at.real, at.imag - 4.5, at.real + _SAMPLE, at.imag + 4.5, solid))
    if solid:
        picture.labels.append(Label(at + _SAMPLE / 2 + 2.5j, "="))


def _rest(found: RelationMap) -> str:
    answers = [relation.answer for relation in found.relations]
    if "unknown" in answers:
        unknown = counted(answers.count("unknown"), "implication")
        return f"The map is unfinished: it leaves out {unknown} that may hold."
    return "Whatever does not follow from the diagram has a counterexample." * ("no" in answers)
