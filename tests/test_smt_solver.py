"""The interface to Z3."""

from fractions import Fraction

import pytest

from lexverify import InternalError
from lexverify.solvers import smt as module
from lexverify.solvers.smt import SmtSolver


@pytest.mark.parametrize("logic", [None, "QF_LRA"])
def test_text_is_added_in_steps_and_values_are_exact(logic):
    with SmtSolver(logic) as smt:
        smt.add_text("(declare-const x Real) (declare-const p Bool) (declare-const q Bool)")
        smt.add_text("(define-fun big () Bool (> x 1)) (declare-const free Real)")
        smt.add_text(f"(assert (=> p (= (* {3**50} x) (- 1)))) (assert (=> q big))")
        assert smt.check(["p"])
        smt.add_text("(assert (or p q))")
        assert smt.value("x") == Fraction(-1, 3**50)
        assert smt.value("(+ x free)") == smt.value("x") + smt.value("free")
        assert (smt.holds("p"), smt.holds("q"), smt.holds("big")) == (True, False, False)
        assert not smt.check(["p", "(> free 0)", "big"])
        assert smt.core() == ["p", "big"]
        assert smt.check(["(not p)"])
        assert smt.value("x") > 1
        smt.add_text("(assert (not p)) (assert (not big))")
        assert not smt.check()


def test_solvers_share_no_names():
    with SmtSolver() as first, SmtSolver() as second:
        first.add_text("(declare-const x Int) (assert (= x (- 7)))")
        second.add_text("(declare-const x (_ BitVec 4)) (assert (= x #xf))")
        assert first.check()
        assert second.check()
        assert (first.value("x"), second.value("x")) == (-7, 15)


def test_long_text_is_read_whole(monkeypatch):
    monkeypatch.setattr(module, "_PIECE", 20)
    with SmtSolver() as smt:
        smt.add_text("(declare-const x Int)" + "".join(f"\n(assert (> x {k}))" for k in range(30)))
        assert smt.check(["(= x 30)"])
        assert not smt.check(["(= x 29)"])


@pytest.mark.parametrize(
    "misuse",
    [
        lambda smt: smt.add_text("(assert undeclared)"),
        lambda smt: smt.add_text("(assert (> x"),
        lambda smt: smt.holds("undeclared"),
        lambda smt: smt.holds("x"),
        lambda smt: smt.value("(> x 0)"),
        lambda smt: smt.core(),
        lambda smt: smt.check(["false"]) or smt.value("x"),
        lambda smt: smt.add_text("(assert (= (* x x) 2))") or (smt.check() and smt.value("x")),
    ],
)
def test_nothing_is_guessed(misuse):
    with SmtSolver() as smt:
        smt.add_text("(declare-const x Real)")
        assert smt.check()
        with pytest.raises(InternalError):
            misuse(smt)
