import random
from itertools import product

import pytest

from lexverify.errors import InputError
from lexverify.notions.formulas import evaluate

from support import parse_claim


@pytest.mark.parametrize(
    ("body", "meaning"),
    [
        ("!ef & po | rm", lambda ef, po, rm: (not ef and po) or rm),
        ("ef | po + rm", lambda ef, po, rm: ef or (po and rm)),
        ("ef -> po -> rm", lambda ef, po, rm: not ef or not po or rm),
        ("(ef -> po) -> rm", lambda ef, po, rm: (ef and not po) or rm),
        ("ef | po -> rm", lambda ef, po, rm: not (ef or po) or rm),
        ("ef<->po->rm", lambda ef, po, rm: ef == (not po or rm)),
        ("!(EF & Po) & !!rm", lambda ef, po, rm: not (ef and po) and rm),
    ],
)
def test_operators_bind_as_documented(body, meaning):
    claim = parse_claim(f"FORALL({body})")
    assert parse_claim(str(claim)) == claim
    for values in product([False, True], repeat=3):
        truth = dict(zip(["ef", "po", "rm"], values, strict=True))
        assert evaluate(claim.parts[0].body, lambda x, t=truth: t[x.name]) == meaning(**truth)


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("", 1, "the claim ends"),
        ("efx", 1, "inside forall"),
        ("forall efx", 8, 'expected "("'),
        ("foral(efx)", 1, 'mean "forall"'),
        ("forall(efx -> mmss)", 15, 'mean "mms"'),
        ("forall(efx => mms)", 12, 'written "->"'),
        ("forall(efx and po)", 12, 'written "&"'),
        ("forall(efx &)", 13, "expected a property"),
        ("forall((efx)", 13, "of column 7"),
        ("forall(efx))", 12, "the end of the claim"),
        ("forall(exists(po))", 8, "do not nest"),
        ("exists(po) & rm", 14, "inside forall"),
        ("exists(ef0)", 8, "not a property"),
        ("exists(\x1b[31m)", 8, "\\x1b"),
    ],
)
def test_an_error_points_at_its_column(text, column, cause):
    with pytest.raises(InputError) as refusal:
        parse_claim(text)
    first, _, caret = str(refusal.value).split("\n")
    assert f"column {column}:" in first
    assert cause in first
    assert caret.index("^") == column + 1


@pytest.mark.parametrize(
    "text",
    ["(" * 999, "!" * 999, "exists(" + "ef->" * 999, "exists(ef)<->" * 500, "exists(ef)|" * 5000],
)
def test_deep_or_long_claims_are_refused(text):
    with pytest.raises(InputError, match="limit"):
        parse_claim(text)


def test_fuzz_finds_only_clear_refusals():
    rng, parsed = random.Random(0), 0
    pieces = ["forall(", "exists(", "(", ")", "ef", "po", "!", "&", "->", "<->", " ", "-", "İ", "7"]
    for _ in range(3000):
        tokens = ["exists(", "ef", "|", "po", ")", "->", "forall(", "!", "rm", ")"]
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(tokens))
            tokens[at : at + rng.randint(0, 1)] = rng.choices(pieces, k=rng.randint(0, 2))
        try:
            claim = parse_claim("".join(tokens))
        except InputError as error:
            assert "column" in str(error)
        else:
            assert parse_claim(str(claim)) == claim
            parsed += 1
    assert parsed > 50
