"""From a branch's atoms to a structure, or to the steps by which they contradict each other."""

from collections import defaultdict
from typing import Any, TypeAlias

from lexverify.theorems import sentences as s
from lexverify.theorems.axioms import AxiomUse, replaced
from lexverify.theorems.branch import Branch, names_in
from lexverify.theorems.sentences import Form, Node, Sort
from lexverify.theorems.structure import Structure

_ELEMENTS = (Sort.AGENT, Sort.ITEM)
# An agent and an item. An edge leads to a pair that is no earlier, and has the atom that says so.
Pair: TypeAlias = tuple[int, int]
Edges: TypeAlias = dict[Pair, dict[Pair, Node]]


class Consistency:
    """`objections` is empty if some structure satisfies the atoms."""

    def __init__(self, branch: Branch) -> None:
        self._branch, self._atoms = branch, branch.atoms
        self.objections: list[AxiomUse] = []
        # The first name of each class of equal elements, and each name's class.
        self.leaders: dict[Sort, list[Node]] = {sort: [] for sort in _ELEMENTS}
        self._class: dict[Node, int] = {}
        self._towards_leader: dict[Node, Node] = {}
        self._members: dict[tuple[Node | None, int, int], Node] = {}
        self._edges: Edges = defaultdict(dict)
        self._merge_equals()
        self._read_atoms()
        self._components = _components(self._edges)
        for component in self._components:
            if len(component) > 1:
                self._check_cycle(component)

    def _merge_equals(self) -> None:
        equals = defaultdict(list)
        for atom, value in self._atoms.items():
            if value and atom.form is Form.EQUAL:
                equals[atom.args[0]].append(atom.args[1])
                equals[atom.args[1]].append(atom.args[0])
        idle = self._branch.idle
        for name in sorted(self._branch.names, key=idle.__contains__):
            if name.sort in _ELEMENTS and name not in self._class:
                self._class[name] = len(self.leaders[name.sort])
                self.leaders[name.sort].append(name)
                reached = [name]
                for near in reached:
                    for far in equals[near]:
                        if far not in self._class:
                            self._class[far], self._towards_leader[far] = self._class[name], near
                            reached.append(far)

    def _read_atoms(self) -> None:
        of, holders = self._class, dict[tuple[Node, int], Node]()
        for atom, value in self._atoms.items():
            args = atom.args
            if atom.form is Form.EQUAL:
                if not value and of[args[0]] == of[args[1]]:
                    self._restate(atom)
            elif atom.form is Form.AHEAD:
                first, second = (of[args[0]], of[args[1]]), (of[args[2]], of[args[3]])
                if first == second:
                    self._restate(*[atom] * value)
                elif value:
                    self._edges[first][second] = atom
                else:
                    self._edges[second].setdefault(first, atom)
            else:
                source, agent, element = key = self._key(atom)
                if self._atoms[other := self._members.setdefault(key, atom)] != value:
                    self._restate(atom, other)
                if value and source is not None and source.sort is Sort.ALLOCATION:
                    other = holders.setdefault((source, element), atom)
                    if (rival := self._key(other)[1]) != agent:
                        self._restate(atom, other)
                        both = [self.leaders[Sort.AGENT][each] for each in sorted((agent, rival))]
                        self._object("disjoint", source, self.leaders[Sort.ITEM][element], *both)

    def _key(self, atom: Node) -> tuple[Node | None, int, int]:
        element, members = self._class[atom.args[0]], atom.args[1]
        if members.form is Form.WITNESS:
            return members, 0, element
        source = members.args[0] if members.form is Form.BUNDLE else None
        return source, self._class[members.args[-1]], element

    def _object(self, axiom: str, *args: Node) -> None:
        self.objections.append(AxiomUse(axiom, args))

    def _restate(self, *atoms: Node) -> None:
        """Add the steps that carry each atom over to the leaders of its classes."""
        for atom in atoms:
            while old := next((n for n in names_in(atom) if n in self._towards_leader), None):
                self._object("rewrite", atom, old, self._towards_leader[old])
                atom = replaced(atom, old, self._towards_leader[old])

    def _names(self, *pairs: Pair) -> list[Node]:
        agents, items = self.leaders[Sort.AGENT], self.leaders[Sort.ITEM]
        return [name for agent, item in pairs for name in (agents[agent], items[item])]

    def _check_cycle(self, component: list[Pair]) -> None:
        """Its pairs are level, so no edge may be strict, and no two may have the same agent."""
        inside = set(component)
        edges = [(a, b) for a in component for b in self._edges[a] if b in inside]
        strict = [(a, b) for a, b in edges if self._atoms[self._edges[a][b]]]
        if strict:
            cycle = min((_path(self._edges, b, a) for a, b in strict), key=len)
            start = cycle[-1]
            for near, far in zip([start, *cycle], cycle, strict=False):
                self._restate(self._edges[near][far])
                self._object("asymmetric", *self._names(*sorted((near, far))))
                if start not in (near, far):
                    self._object("between", *self._names(start, far, near))
            return
        level: dict[int, int] = {}
        for agent, item in sorted(component):
            if level.setdefault(agent, item) != item:
                i, g, _, h = self._names((agent, level[agent]), (agent, item))
                self._object("strict", i, g, h)

    def structure(self, effort: int) -> Structure:
        """What no atom asks for is false, and an item that no atom places comes last."""
        for sort, leaders in self.leaders.items():
            if all(name in self._branch.idle for name in leaders):
                self._class[s.zero(sort)] = len(leaders)
                leaders.append(s.zero(sort))
        n, m = (len(self.leaders[sort]) for sort in _ELEMENTS)
        places = [[len(self._components) + item for item in range(m + 1)] for _ in range(n)]
        for place, component in enumerate(self._components):
            for agent, item in component:
                places[agent][item] = place
        masks: defaultdict[Node | None, list[int]] = defaultdict(lambda: [0] * n)
        for (source, agent, element), atom in self._members.items():
            masks[source][agent] |= self._atoms[atom] << element
        named: dict[Node, Any] = dict(self._class)
        for name in self._branch.names:
            if name.sort not in _ELEMENTS:
                named[name] = tuple(masks[name]) if name.sort is Sort.ALLOCATION else masks[name][0]
        elements = {
            sort: [at for at, name in enumerate(leaders) if name not in self._branch.idle]
            for sort, leaders in self.leaders.items()
        }
        return Structure(elements, places, masks[None], named, effort)


def _path(edges: Edges, start: Pair, end: Pair) -> list[Pair]:
    paths, reached = {start: [start]}, [start]
    for near in reached:
        for far in edges.get(near, ()):
            if far not in paths:
                paths[far] = [*paths[near], far]
                reached.append(far)
    return paths[end]


def _components(edges: Edges) -> list[list[Pair]]:
    """The strongly connected components, each before those that it has edges to (Kosaraju)."""
    finished: list[Pair] = []
    sources: defaultdict[Pair, list[Pair]] = defaultdict(list)
    unplaced: set[Pair] = set()

    def visit(near: Pair) -> None:
        if near not in unplaced:
            unplaced.add(near)
            for far in edges.get(near, ()):
                sources[far].append(near)
                visit(far)
            finished.append(near)

    for pair in edges:
        visit(pair)
    components = []
    for pair in reversed(finished):
        if pair in unplaced:
            unplaced.remove(pair)
            components.append(component := [pair])
            for far in component:
                found = [near for near in sources[far] if near in unplaced]
                unplaced.difference_update(found)
                component += found
    return components
