"""Every kind of fragment compiles without packages, and names stay text."""

import re
import shutil
import subprocess
import unicodedata
from dataclasses import replace
from itertools import product

import pytest

from lexverify import (
    Allocation,
    Definitions,
    InputError,
    Instance,
    LimitError,
    check,
    mallows_instance,
    render_latex,
    search_mechanisms,
    solve,
    write_allocation,
)
from lexverify.latex.layout import fragment
from lexverify.latex.text import escaped

from odd_instances import AWKWARD, HOSTILE
from support import ROOT

OFFICE, PROPOSAL = ROOT / "examples" / "office.txt", ROOT / "examples" / "proposal.txt"
COMMANDS = [r"\typeout{RAN}", r"^^5ctypeout{RAN}", r"}\typeout{RAN}{", r"\end{document}", r"\\"]
NAMES = [*AWKWARD, *HOSTILE, *COMMANDS, "$x_1$", "50% & #1", "*", "[1]", "a--b", "!`", "x" * 1000]
SIGNED = Instance.from_preferences({"p": ["x", ["y", "z"]], "q": ["z", "y"]}, chores={"p": ["x"]})
VALUED = Instance.from_values({"p": {"x": 7, "y": "-2.5"}, "q": {"x": "1/3"}})


@pytest.fixture
def compiled(tmp_path):
    """Compile fragments as one document, and return the log."""
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")

    def compiled(*fragments, preamble=""):
        body = "".join(f"\\begingroup\n{text}\\endgroup\n\\bigskip\n" for text in fragments)
        ending = r"\typeout{REACHED}\end{document}"
        text = rf"\documentclass{{article}}{preamble}\begin{{document}}{body}{ending}"
        (tmp_path / "paper.tex").write_text(text, encoding="utf-8")
        options = ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
        done = subprocess.run(
            ["pdflatex", *options, "paper.tex"], cwd=tmp_path, capture_output=True
        )
        log = (tmp_path / "paper.log").read_text(encoding="latin-1")
        assert done.returncode == 0 and "REACHED" in log, log[-2000:]
        assert "Missing character" not in log and not re.search("^RAN", log, re.M)
        return log

    return compiled


def test_what_each_command_writes(cli, compiled, tmp_path):
    fragments = []
    for arguments, code, expected in [
        (["convert", OFFICE], 0, r"piano & $\succ$ & sofa"),
        (["convert", OFFICE, "--places", 2], 0, "Each good has 2 places."),
        (["convert", OFFICE, "--chores", "worst-first"], 0, "piano$^{-}$"),
        (["solve", OFFICE, "-p", "ef1+rm"], 0, "satisfies EF1+RM"),
        (["solve", OFFICE], 1, r"nobody to envy Caf\'{e}"),
        (["allocate", OFFICE], 0, r"\lvheld{piano}"),
        (["check", OFFICE, PROPOSAL], 1, "EF fails: "),
        (["conjecture", "forall(ef1 -> efx)", "-n", 2, "-m", "2..4"], 1, "EFX fails: "),
        (["conjecture", "exists(ef)", "-n", 2, "-m", 2], 1, r"\texttt{exists(ef)} is false"),
        (["mechanism", "search", "-a", "rm+sp", "-n", 2, "-m", 3], 1, r"reports ${"),
        (["mechanism", "search", "-a", "po+neutral+anonymous", "-n", 2, "-m", 2], 1, "$P_{1}$"),
    ]:
        path = tmp_path / f"{len(fragments)}.tex"
        assert cli(*arguments, "-o", path).code == code
        fragments.append(path.read_text(encoding="utf-8"))
        assert expected in fragments[-1]
    assert "Overfull" not in compiled(*fragments)


def test_a_proof_with_signs_and_ties(compiled):
    search = search_mechanisms("rm+sp", 2, 3, explain=True, domain="chores")
    proof = replace(
        search.explanation,
        rankings=dict.fromkeys(search.explanation.rankings, "-a+(bc) a(bc)"),
        steps=("  " * 12 + "if a2 reports +b-(ac), a2 gets {} at P1 in a|-.",),
    )
    text = render_latex(replace(search, explanation=proof))
    compiled(text)
    text = text.replace(r"\mathrel\triangleright", ">")
    assert r"${a^{-} > b^{+} \sim c^{+}}$ & ${a^{+} > b^{+} \sim c^{+}}$" in text
    assert r"reports ${b^{+} > a^{-} \sim c^{-}}$, $a_{2}$ gets $\emptyset$ at" in text


def test_own_axioms_are_named_alike_throughout_a_proof():
    own = Definitions("def é_1(A):\n return rm(A)\ndef my_ef(A, i):\n return ef(A, i)")
    text = render_latex(search_mechanisms("sp, é_1, ef1 | my_ef", 2, 3, explain=True, define=own))
    assert text.count(r"\'{e}\_1+(EF1 \textbar{} my\_ef)") == 2


def test_wide_letters_stay_on_the_page(compiled):
    fragments = []
    for letter, length in product("aWЖ", (2, 4, 7, 11, 16, 45)):
        names = [letter * length + str(at) for at in range(3)]
        ranked = Instance.from_preferences(dict.fromkeys(names[:2], names))
        valued = Instance.from_values({name: dict.fromkeys(names, 1) for name in names[:2]})
        fragments += (render_latex(check(each, {names[0]: names})) for each in (ranked, valued))
    assert "Overfull" not in compiled(*fragments)


def test_only_a_ranking_in_a_reason_gets_relations():
    def told(names):
        no = solve([names, names], "ef", explain=True)
        reason = replace(no.explanation, lines=('With x > y ~ z, "k > 1" is false.',))
        return render_latex(replace(no, explanation=reason), instance=[names, names])

    assert r"x $\succ$ y $\sim$ z, \texttt{k \textgreater{} 1} is false." in told(["x"])
    assert r"With x \textgreater{} y" in told(["x > y"])


def test_nothing_to_show_writes_nothing(cli, tmp_path):
    for arguments, code in [
        (["conjecture", "forall(efx -> ef1)", "-n", 2, "-m", 2], 0),
        (["mechanism", "search", "-a", "po+sp", "-n", 2, "-m", 2], 0),
        (["mechanism", "search", "-a", "rm+sp", "-n", 2, "-m", 3, "--timeout", 0], 3),
    ]:
        run = cli(*arguments, "-o", tmp_path / "out.tex")
        assert run.code == code and "was not written" in run.err
    assert cli("check", OFFICE, PROPOSAL, "-o", tmp_path / "out.csv").code == 2
    assert not list(tmp_path.iterdir())
    with pytest.raises(InputError, match="instance"):
        render_latex(solve([["x"], ["x"]], "ef"))


def test_boxes_signs_and_values(tmp_path):
    write_allocation(Allocation.from_bundles(SIGNED, {"p": ["y"], "q": ["x"]}), tmp_path / "a.tex")
    text = (tmp_path / "a.tex").read_text().replace(r"$\triangleright$", ">")
    assert r"p: & x$^{-}$ & > & \lvheld{y$^{+}$} & $\sim$ & z$^{+}$ \\" in text
    assert r"q: & z$^{+}$ & > & y$^{+}$ & > & (\lvheld{x$^{+}$}) \\" in text
    assert "Nobody holds z." in text
    text = render_latex(Allocation.from_bundles(VALUED, {"p": ["y"], "q": ["x"]}))
    assert r"p & $7$ & \lvheld{$-2.5$} \\" in text and r"q & \lvheld{$1/3$} & $0$ \\" in text
    assert "Nobody lists spare." in render_latex(Instance.from_preferences([["x"]], ["spare"]))


@pytest.mark.parametrize("preamble", ["", r"\usepackage[T1]{fontenc}"])
def test_any_name_is_text(preamble, compiled):
    names = list(dict.fromkeys(NAMES))
    fragments = []
    for first, second in zip(names, names[1:] + names[:1], strict=True):
        pair = [first, second]
        ranked = Instance.from_preferences(dict.fromkeys(pair, pair))
        valued = Instance.from_values({name: dict.fromkeys(pair, 10**99) for name in pair})
        fragments += map(
            render_latex,
            [
                check(ranked, {first: pair}, "ef"),
                Allocation.from_bundles(valued, {second: [first]}),
                Instance.from_values({first: {second: 1}}).with_capacity(0, {first: 1}),
            ],
        )
    blocks = [*range(0x20, 0x500), *range(0x1E00, 0x2300), 0x4E2D, 0x1F600, 0x10FFFF]
    letters = "\n".join(escaped(chr(code)) for code in blocks)
    compiled(*fragments, fragment([letters]), preamble=preamble)


def test_no_character_is_lost_or_confused():
    characters = {unicodedata.normalize("NFKC", chr(code)) for code in range(0x20, 0x2300)}
    assert len(set(map(escaped, characters))) == len(characters)
    assert escaped("a--b  <<''") == r"a-{}-b \ \textless{}\textless{}'{}'"


def test_large_instances_break_across_lines_and_pages(compiled):
    values = [Instance.from_values([list(range(-m, m))] * 3) for m in (10, 50)]
    parts = render_latex(values[0])
    assert parts.count(r"\begin{tabular}") > 1
    assert all(parts.count(f" ${value}$ ") == 3 for value in range(-10, 10))
    subjects = [mallows_instance(70, 4, 1), mallows_instance(1, 2000, 1), *values]
    assert "Overfull" not in compiled(*map(render_latex, subjects))
    for subject in mallows_instance(1, 2001, 1), [["x" * 1001]]:
        with pytest.raises(LimitError):
            render_latex(subject)
