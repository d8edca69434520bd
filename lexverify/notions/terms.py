"""A definition once it is read: a typed tree with every call and assignment written out."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from functools import lru_cache
from typing import Any

from lexverify.errors import InputError
from lexverify.wording import printable


class Kind(Enum):
    """A term's type, with its name in messages."""

    TRUTH = "true or false"
    NUMBER = "a number"
    AGENT = "an agent"
    ITEM = "an item"
    AGENTS = "a set of agents"
    ITEMS = "a set of items"
    ALLOCATION = "an allocation"
    PARTITION = "a partition"
    # `set()`, until its use shows what it is a set of. No finished definition holds one.
    EMPTY = "an empty set"
    COLLECTION = "a collection to loop over"


class Op(Enum):
    """What a term does with its `args`, which each comment lists."""

    CONSTANT = auto()  # `data` is a truth value or an exact number
    VARIABLE = auto()  # `data` is a Variable
    # Sets.
    EVERY = auto()
    NONE = auto()
    SINGLE = auto()  # member
    BUNDLE = auto()  # allocation, agent
    UNITE = auto()  # set, set
    INTERSECT = auto()  # set, set
    WITHOUT = auto()  # set, set
    # Truth values.
    NOT = auto()  # truth
    AND = auto()  # truths
    OR = auto()  # truths
    MEMBER = auto()  # member, set
    SUBSET = auto()  # set, set
    IDENTICAL = auto()  # two agents or two items
    AT_LEAST = auto()  # number, number
    PREFERS = auto()  # agent, set, set: the first set is strictly better
    SAME = auto()  # agent, agent
    COMPLETE = auto()  # allocation
    # A notion of the catalogue, for which a shortcut may stand in. `data` is (kind, k).
    NOTION = auto()  # its body, the allocation, and the agent if it takes one
    # Numbers.
    SIZE = auto()  # set
    VALUE = auto()  # agent, set; only additive values have one
    RANK = auto()  # agent, item
    ADD = auto()  # number, number
    TIMES = auto()  # a number that the size fixes, number
    # These two tell agents apart by more than their preferences.
    NUMBER_OF = auto()  # agent
    AGENT_AT = auto()  # a number that the size fixes
    IF = auto()  # truth, then, else
    # Loops; `data` is the Variable. "All" is written as "not any not".
    ANY = auto()  # what to loop over, filter, truth
    SUM = auto()  # what to loop over, filter, number
    UNION = auto()  # what to loop over, filter, set
    # What to loop over, besides a set, a partition or an allocation.
    SUBSETS = auto()  # set, and a bound on the size that the loop's filter implies
    PARTITIONS = auto()  # set, number of parts
    ALLOCATIONS = auto()
    RANGE = auto()  # first number, end


LOOPS = (Op.ANY, Op.SUM, Op.UNION)
# Too many to write out, so the compiler handles them lazily.
EXPONENTIAL = (Op.SUBSETS, Op.PARTITIONS, Op.ALLOCATIONS)


@dataclass(frozen=True)
class Variable:
    """`slot` is its index in an environment. No loop reuses the slot of one around it."""

    name: str
    kind: Kind
    slot: int


ALLOCATION = Variable("A", Kind.ALLOCATION, 0)
AGENT = Variable("i", Kind.AGENT, 1)


@dataclass(frozen=True)
class Place:
    """Where a term was written."""

    file: str
    text: str
    node: ast.expr | ast.stmt | ast.arg

    @property
    def words(self) -> str:
        """The text on one line. An expression holds no string, so each # starts a comment."""
        lines = [line.encode() for line in self.text.split("\n")]
        lines = lines[self.node.lineno - 1 : self.node.end_lineno]
        lines[-1] = lines[-1][: self.node.end_col_offset]
        lines[0] = lines[0][self.node.col_offset :]
        written = " ".join(line.decode(errors="replace").split("#")[0].strip() for line in lines)
        written = written.replace("( ", "(").replace(" )", ")")
        return printable(written if len(written) <= 120 else written[:117] + "...")

    def error(self, cause: str, error: type[InputError] = InputError) -> InputError:
        # The parser counts bytes, and editors count characters.
        line = self.text.split("\n")[self.node.lineno - 1].encode()
        column = len(line[: self.node.col_offset].decode(errors="replace")) + 1
        return error(f"{self.file}, line {self.node.lineno}, column {column}: {cause}")


class Term:
    """`size` and `depth` are those of the tree, in which a shared subterm counts each time."""

    __slots__ = ("args", "data", "depth", "free", "kind", "op", "place", "size")

    def __init__(self, op: Op, kind: Kind, *args: "Term", data: Any = None) -> None:
        self.op, self.kind, self.args, self.data = op, kind, args, data
        self.place: Place | None = None
        self.size: int = 1 + sum([arg.size for arg in args])
        self.depth: int = 1 + max([arg.depth for arg in args], default=0)
        free = frozenset[Variable]().union(*[arg.free for arg in args])
        self.free: frozenset[Variable] = (
            free | {data} if op is Op.VARIABLE else free - {data} if op in LOOPS else free
        )

    def subterms(self) -> Iterator["Term"]:
        """This term and all below it, outermost and leftmost first."""
        pending = [self]
        while pending:
            term = pending.pop()
            yield term
            pending += reversed(term.args)

    def uses(self, *ops: Op) -> bool:
        return any(term.op in ops for term in self.subterms())

    def error(self, cause: str) -> InputError:
        """An error about this term, whose words fill the {} of `cause`."""
        if self.place is None:
            return InputError(cause.replace("{}", "A term"))
        return self.place.error(cause.replace("{}", f'"{self.place.words}"'))


def constant(value: bool | int | Fraction) -> Term:
    return Term(Op.CONSTANT, Kind.TRUTH if isinstance(value, bool) else Kind.NUMBER, data=value)


def variable(named: Variable) -> Term:
    return Term(Op.VARIABLE, named.kind, data=named)


def negation(truth: Term) -> Term:
    return Term(Op.NOT, Kind.TRUTH, truth)


def for_every_agent(truth: Term) -> Term:
    """Close a statement about the agent i."""
    every = Term(Op.EVERY, Kind.AGENTS)
    return negation(Term(Op.ANY, Kind.TRUTH, every, constant(True), negation(truth), data=AGENT))


def is_fixed(term: Term) -> bool:
    """Whether the size, and the agents and numbers that loops stand at, decide the term."""
    return all(
        below.op not in (Op.PREFERS, Op.SAME, Op.VALUE, Op.RANK, *EXPONENTIAL)
        and (below.op is not Op.VARIABLE or below.kind in (Kind.AGENT, Kind.ITEM, Kind.NUMBER))
        for below in term.subterms()
    )


@lru_cache(maxsize=1024)
def slots_in(term: Term) -> int:
    """How long an environment must be."""
    named = (below.data for below in term.subterms() if isinstance(below.data, Variable))
    return 1 + max([AGENT.slot, *(each.slot for each in named)])
