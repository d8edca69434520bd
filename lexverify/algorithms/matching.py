"""Bipartite matching that grows one item at a time, and names Hall's witness when it cannot.

Library matchers give neither the first item that fails nor a minimal witness, and importing one
takes longer than most decisions.
"""

from collections.abc import Callable, Sequence


class Matching:
    """Items placed in slots. One item may be added many times, as for identical agents."""

    def __init__(
        self,
        options: Callable[[int], Sequence[int]],
        capacity: Callable[[int], int] = lambda slot: 1,
    ) -> None:
        self.items_in: dict[int, list[int]] = {}
        self._options = options
        self._capacity = capacity
        self._cursor: dict[int, int] = {}

    def add(self, item: int) -> list[int] | None:
        """Place the item, moving others if need be, and return None.

        If it cannot be placed, return items (with repeats) that outnumber by one all the room
        among their options. No smaller part of them does.
        """
        displaced_by = {item: (item, -1)}
        queue = [item]
        full: dict[int, list[int]] = {}
        for mover in queue:
            slot = self._slot_with_room(mover)
            if slot is not None:
                self.items_in.setdefault(slot, []).append(mover)
                while mover != item:
                    successor, slot = displaced_by[mover]
                    self.items_in[slot][self.items_in[slot].index(mover)] = successor
                    mover = successor
                return None
            for slot in self._options(mover):
                if slot not in full:
                    full[slot] = self.items_in.get(slot, [])
                    for other in full[slot]:
                        if other not in displaced_by:
                            displaced_by[other] = (mover, slot)
                            queue.append(other)
        return [item, *(other for others in full.values() for other in others)]

    def _slot_with_room(self, item: int) -> int | None:
        # A full slot stays full, so each item's options are scanned once in all.
        options = self._options(item)
        for at in range(self._cursor.get(item, 0), len(options)):
            slot = options[at]
            if len(self.items_in.get(slot, ())) < self._capacity(slot):
                self._cursor[item] = at
                return slot
        self._cursor[item] = len(options)
        return None
