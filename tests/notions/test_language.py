"""Reading .fair files: what is accepted, and that all else is refused at its place."""

import pickle
import random
import re

import pytest
from random_definitions import random_definition

from lexverify import (
    Definitions,
    InputError,
    LimitError,
    check,
    conjecture,
    list_notions,
    search_mechanisms,
    solve,
)
from lexverify.properties import load_vocabulary
from lexverify.sizes import size_pairs

RANKINGS = {"N": ["a", "b", "c", "d"], "S": ["a", "b", "d", "c"], "W": ["b", "a", "c", "d"]}
UNFAIR = {"N": ["d"], "S": ["a", "c"], "W": ["b"]}


def one(expression):
    return Definitions(f"def mine(A, i):\n    return {expression}\n", "mine.fair")


@pytest.mark.parametrize(
    ("expression", "column", "cause"),
    [
        ("__import__('os')", 23, "Constants are numbers"),
        ("open(A)", 12, '"open" is not defined'),
        ("A.__class__", 12, "no methods"),
        ("(lambda: True)()", 12, "by its name"),
        ("len(A[i]) / 2 > 1", 12, "no division"),
        ("len(A[i]) ** 2 > 1", 12, "The operators are"),
        ("len(A[i]) * len(A[i]) > 1", 12, "one factor that the size fixes"),
        ("max(rank(i, g) for g in A[i]) < 3", 12, "any or all"),
        ("abs(len(A[i]) - 2) <= 1", 12, "Compare both ways"),
        ("A[i] == goods", 20, '"items"'),
        ("len(A[i]) in {1, 2}", 12, "sets hold agents or items"),
        ("len(A[i]) in range(1, 3)", 12, "sets hold agents or items"),
        ("len({len(A[j]) for j in agents}) == 1", 16, "sets hold agents or items"),
        ("vaule(i, A[i]) > 0", 12, 'mean "value"'),
        ("value(A[i]) > 0", 12, "value(i, X)"),
        ("value(A[i], i) > 0", 12, 'needs an agent, but "A[i]" is a set of items'),
        ("any(value(i, g) > 0 for g in items)", 16, "Put it in braces"),
        ("all(g < h for g in items for h in items)", 16, "no order"),
        ("all(A[j] for j in agents)", 12, "Compare it with something"),
        ("all(A[i])", 12, "needs one loop"),
        ("all(True for g in n)", 12, "has no members"),
        ("all(True for g, h in items)", 15, "takes one name"),
        ("A[i] == agents", 12, "needs a set of items"),
        ("A[i] + A[i] == items", 12, "Unite them"),
        ("A[i] == {}", 20, "set()"),
        ("A[len(A[i])] == items", 12, "the size fixes"),
        ("any(True for P in partitions(items, 1.5))", 30, "whole number"),
        ("ef(A, i) & efx(A, i)", 12, 'Write "and"'),
        ("efx(A)", 12, "needs 2 arguments"),
        ("efx", 12, "is a function"),
        ("mine(A, i)", 12, "no recursion"),
        ("len(A[i])", 12, "must return true or false"),
        ("i is i", 12, "Compare with =="),
        ("é > 0 and (x := 1)", 23, "not in the definition language"),
        ("1e999 > 0", 12, "100 digits"),
        ("1 +", 15, "invalid syntax"),
    ],
)
def test_an_error_names_file_line_column_and_cause(expression, column, cause):
    with pytest.raises(InputError) as refusal:
        one(expression)
    assert str(refusal.value).startswith(f"mine.fair, line 2, column {column}: ")
    assert cause in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "defines no property"),
        ("def near(X, Y):\n    return X == Y", "defines no property"),
        ("import os", "without an import"),
        ("x = 1", "functions only"),
        ("def p(A):\n    if n > 1:\n        return True", "x if c else y"),
        ("def p(A):\n    print(A)\n    return True", "line 2"),
        ("def p(A):\n    x = 1", "must end by returning"),
        ("def p(A, i=0):\n    return True", "plain parameters"),
        ("@cache\ndef p(A):\n    return True", "plain parameters"),
        ("def p(A):\n    return True\ndef P(A):\n    return True", "defined twice"),
        ("def EF3(A):\n    return True", "built-in name"),
        ("def value(A):\n    return True", "built-in name"),
        ("def p(A):\n    return q(A)\ndef q(B):\n    return p(B)", "no recursion"),
        ("def p(A):\n    return True\ndef unused(X):\n    return Y", "line 4, column 12"),
        ("def p(A):\n    return True\0", "line 2"),
    ],
)
def test_files_that_are_refused(text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        Definitions(text)


def doubling(levels):
    steps = "".join(f"    x{k + 1} = x{k} and x{k}\n" for k in range(levels))
    return f"def p(A):\n    x0 = n > 1\n{steps}    return x{levels}\n"


def chain(levels, calls):
    step = "def f{0}(X):\n    return " + " and ".join(["f{1}(X)"] * calls) + "\n"
    helpers = "".join(step.format(k, k + 1) for k in range(levels))
    return f"def p(A):\n    return f0(n)\n{helpers}def f{levels}(X):\n    return X > 1\n"


@pytest.mark.parametrize(
    "text",
    [
        "#" * 100_001,
        doubling(60),
        chain(60, 2),
        chain(500, 1),
        "def p(A):\n    return " + "not " * 90 + "True",
        "def p(A):\n    return " + "not " * 20_000 + "True",
        "def p(A):\n    return " + "1 + " * 20_000 + "1 > 0",
        "def p(A):\n    return all(True " + "for g in items " * 3_000 + ")",
        "def p(A):\n    return {" + "0, " * 3_000 + "} == agents",
    ],
    ids=lambda text: str(len(text)),
)
def test_size_and_nesting_are_limited(text):
    with pytest.raises(LimitError, match="limit"):
        Definitions(text)


@pytest.mark.parametrize(
    "expression",
    [
        "sum(1 for B in allocations()) > 0",
        "all(True " + "for g in items " * 9 + ")",
        "any(True for P in partitions(items, 1000000000000))",
        "any(True for k in range(1000000000000))",
    ],
)
def test_expansion_is_refused_before_any_work(expression):
    rankings = [list(range(40))] * 3
    for ask in (
        lambda define: solve(rankings, "mine", define=define),
        lambda define: check(rankings, {}, "mine", define=define),
        lambda define: conjecture("exists(mine)", 3, 40, define=define),
    ):
        with pytest.raises(LimitError, match="expands to"):
            ask(one(expression))


def test_damaged_files_never_crash():
    rng = random.Random(0)
    words = ["A", "i", "set()", "n", "items", "agents", "(", ")", "-", "==", "1", " ", "if", "{i}"]
    read = 0
    for _ in range(600):
        tokens = re.findall(r"\w+|\W", random_definition(rng))
        names = [at for at, token in enumerate(tokens) if at > 14 and token.isalnum()]
        tokens[rng.choice(names)] = rng.choice(words)
        try:
            define = Definitions("".join(tokens))
            solve([[0, 1], [1, 0]], "mine", define=define, cross_check=read % 10 == 0)
            read += 1
        except InputError:
            pass
    assert read > 20


@pytest.mark.parametrize(
    ("expression", "holds"),
    [
        ("0.1 + 0.2 == 0.3", True),
        ("0 < len(A[i]) <= 2", True),
        ("sum(len(X) for X in A) == m and len(A) == n", True),
        ("any(B != A for B in allocations())", True),
        ("(value(i, A[i]) if i in {0, 2} else 0) >= value(i, set())", True),
        ("all(len(A[i if j == i else j]) == len(A[j]) for j in agents)", True),
        ("sum(1 for P in partitions(items, 2)) == 16", True),
        ("sum(k for k in range(1, m + 1)) == 10", True),
        ("ef2(A, i) and efk(A, i, 2) and not ef1(A, 0)", True),
        ("set(g for g in items if rank(i, g) == 1) <= A[i]", False),
    ],
)
def test_corners_of_the_language(expression, holds):
    define = one(expression)
    assert (check(RANKINGS, UNFAIR, "mine", define=define).answer == "yes") == holds
    compiled = solve(RANKINGS, "mine", define=define, backend="sat", all_allocations=True)
    assert any(found == UNFAIR for found in map(dict, compiled.allocations)) == holds


def test_a_violation_names_the_agent_and_each_witness():
    found = check(RANKINGS, UNFAIR, "efxg, pmms, !ef2, ef | efx", shortcuts=False).violations
    assert (found["efxg"].agent, found["efxg"].witness) == ("N", {"j": "S", "g": "a"})
    assert "N prefers {c} to {d}" in str(found["efxg"])
    assert found["pmms"].to_json()["witness"] == {"j": "S", "P": [["a"], ["c", "d"]]}
    assert "{a} | {b} | {c, d}" in str(check(RANKINGS, UNFAIR, "mms").violations["mms"])
    assert (found["!ef2"].hold, found["ef | efx"].fail) == (("ef2",), ("ef", "efx"))


def test_what_has_no_meaning_is_refused():
    with pytest.raises(InputError, match=r'line 2, column 12: "value.i, A.i.. . n" needs'):
        solve(RANKINGS, "mine", define=one("value(i, A[i]) * n >= value(i, items)"))
    with pytest.raises(InputError, match=r'^mine.fair, line 2, column 24: "prop1.A, i." needs'):
        solve(RANKINGS, "mine", define=one("ef(A, i) or prop1(A, i)"))
    with pytest.raises(InputError, match="names agent 3, but the agents here are 0 to 2"):
        solve(RANKINGS, "mine", define=one("len(A[n]) > 0"))
    with pytest.raises(InputError, match="Python predicate"):
        solve(RANKINGS, "ef | mine", define={"mine": lambda instance, allocation: True})
    helper = Definitions("def p(A):\n    return True\ndef q(B, j):\n    return True")
    with pytest.raises(InputError, match="is a helper"):
        solve(RANKINGS, "q", define=helper)


@pytest.mark.parametrize("name", ["served", "pmms", "efxg"])
def test_an_own_notion_hides_the_catalogues_and_gets_none_of_its_lemmas(name):
    never = Definitions(f"def {name}(A, i):\n    return False\n")
    assert solve(RANKINGS, name, define=never).answer == "no"
    assert solve(RANKINGS, "efx", define=never, shortcuts=False).answer == "yes"
    assert conjecture(f"exists({name})", 2, 2, define={name: lambda *_: False}).answer == "no"
    assert list_notions(name, define=never)[0].own


@pytest.mark.parametrize("header", ["pmms(X, i)", "PMMS(i, A)", "pmms(A, i, k)"])
@pytest.mark.parametrize(
    "ask",
    [
        lambda define: solve(RANKINGS, "pmms", define=define),
        lambda define: solve(RANKINGS, "ef | !pmms", define=define, shortcuts=False),
        lambda define: check(RANKINGS, UNFAIR, "pmms", define=define),
        lambda define: conjecture("exists(pmms)", 2, 2, define=define),
        lambda define: search_mechanisms("sp+pmms", 2, 2, define=define),
        lambda define: list_notions("pmms", define=define),
    ],
)
def test_a_slip_in_the_parameters_never_falls_back_on_the_catalogue(header, ask):
    slip = Definitions(f"def {header}:\n    return False\ndef p(A):\n    return True\n")
    with pytest.raises(InputError, match="is a helper"):
        ask(slip)
    assert "pmms" not in [entry.name for entry in list_notions(define=slip)]


@pytest.mark.parametrize("own", ["PMMS(A, i)", "Pmms(A, i, k)"])
@pytest.mark.parametrize("caller", ["p(A, i)", "_unused(A, i)"])
def test_a_call_in_another_letter_case_never_falls_back_on_the_catalogue(own, caller):
    text = f"def {own}: return False\ndef {caller}: return pmms(A, i)\ndef q(A): return True"
    with pytest.raises(InputError, match=f'"pmms" is not defined. Did you mean "{own[:4]}"'):
        Definitions(text)


@pytest.mark.parametrize("name", ["a.fair.txt", "a.FAIR.1", "a.fair (1)", "a.fair~", "a.py.fair"])
def test_a_file_of_notions_under_a_changed_name_is_not_run(name, tmp_path):
    (tmp_path / name).write_text("raise SystemExit\n")
    with pytest.raises(InputError, match="not in the definition language"):
        check(RANKINGS, UNFAIR, define=tmp_path / name)


@pytest.mark.parametrize("name", ["a.fair.py", "a.fairness", "a.fair/b"])
def test_other_files_are_python_and_notions_in_them_get_advice(name, tmp_path):
    path = tmp_path / name
    path.parent.mkdir(exist_ok=True)
    path.write_text("def p(instance, allocation): return not False\n")
    assert check(RANKINGS, UNFAIR, "p", define=path)
    for text in ("def p(A, i): return n > 1", "def p(A): return n > 1"):
        path.write_text(text)
        with pytest.raises(InputError, match=r"name in \.fair"):
            check(RANKINGS, UNFAIR, "p", define=path)
        with pytest.raises(InputError, match=r"pass Definitions\(text\)"):
            check(RANKINGS, UNFAIR, "p", define=text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1251", "shift_jis"])
def test_a_docstring_may_be_in_any_code_page(encoding, tmp_path):
    (tmp_path / "a.fair").write_text('def p(A):\n  "Без зависти."\n  return True', encoding)
    assert check(RANKINGS, UNFAIR, "p", define=tmp_path / "a.fair")


@pytest.mark.parametrize("command", ["notions", "solve", "experiment", "mechanism search"])
def test_a_second_file_never_replaces_the_first_in_silence(command, cli):
    run = cli(*command.split(), "--define", "a.fair", "--define", "b.fair")
    assert (run.code, "takes one file" in run.err) == (2, True)


def test_of_two_python_files_the_last_counts_with_a_note(cli, tmp_path):
    (tmp_path / "b.py").write_text("def p(instance, allocation): return True")
    run = cli("notions", "p", "--define", "a.py", "--define", tmp_path / "b.py")
    assert (run.code, "b.py is used" in run.err) == (0, True)


def test_a_reason_of_one_demand_says_what_it_is_about():
    assert solve(RANKINGS, "efx+identical", explain=True).explanation.lines == (
        "No allocation meets even this one demand:",
        "The profile is identical.",
    )


def test_a_definition_that_names_agents_keeps_equal_agents_apart():
    last_gets_the_top = one("i != n - 1 or any(rank(i, g) == 1 for g in A[i])")
    assert solve([[0, 1, 2]] * 3, "mine+ef1", define=last_gets_the_top, backend="sat")
    assert conjecture("forall(mine)", 3, 1, define=last_gets_the_top).answer == "no"


def test_definitions_travel_as_text(tmp_path):
    path = tmp_path / "Mine.FAIR"
    path.write_bytes(
        'def Few(A, i):\r\n    "≤ \\le"\r\n    return len(A[i]) < 3\r\n'.encode("utf-16")
    )
    few = load_vocabulary(path).find("FEW")
    assert few.notion.is_local
    path.unlink()
    assert solve(RANKINGS, [pickle.loads(pickle.dumps(few))], count=True).count == 54


def test_every_notion_is_listed_with_its_source(cli):
    entries = list_notions()
    assert len(entries) == 24
    assert all(entry.meaning and re.search(r"\(\d{4}\)$", entry.source) for entry in entries)
    assert "def efxc(A, i):" in cli("notions", "EFX").out
    assert 'mean "pmms"' in cli("notions", "pmsm").err


def test_sizes_that_depend_on_n():
    assert size_pairs("2..3", "n..n+1") == [(2, 2), (2, 3), (3, 3), (3, 4)]
    assert size_pairs("1,3", "n-1..2*n:2") == [(1, 2), (3, 2), (3, 4), (3, 6)]
    for text in ("n..", "nn", "n-9", "n..n:0"):
        with pytest.raises(InputError):
            size_pairs(2, text)
