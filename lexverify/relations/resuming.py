"""The sizes at which pairs held, kept in a folder: for each pair, the checkpoint of its claim.

Counterexamples and proofs are found again, so only a bounded yes takes a file's word.
"""

import os
from itertools import permutations
from pathlib import Path

from lexverify.conjectures.backends import Settled
from lexverify.conjectures.backlog import with_splitting
from lexverify.conjectures.checkpoint import Checkpoint
from lexverify.errors import InputError
from lexverify.formats.atomic import PathLike
from lexverify.relations.folder import file_stems
from lexverify.relations.order import Pair
from lexverify.relations.tasks import Setting


class KeptSizes:
    def __init__(self, folder: PathLike, setting: Setting, size: tuple[int, int]) -> None:
        """Refuse, before any work, a folder that cannot serve this map. Any size will do."""
        if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
            raise InputError(f"A checkpoint needs the path of a folder, not {folder!r:.60}.")
        for name in setting.notions:
            with_splitting([setting.task((name, name), size)], None, folder, alone=True)
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot hold a checkpoint: {error.strerror}.") from None
        stem, self._setting = file_stems(list(setting.notions)), setting
        self._folders = {
            (a, b): Path(folder, f"{stem[a]}-implies-{stem[b]}") for a, b in permutations(stem, 2)
        }
        for pair in self._folders:
            self.holds(pair, size)

    def holds(self, pair: Pair, size: tuple[int, int]) -> bool:
        if not os.path.lexists(self._folders[pair]):
            return False
        task = self._setting.task(pair, size)
        kept = Checkpoint(self._folders[pair], task.question).load(task)
        return kept is not None and kept.size.answer == "yes"

    def keep(self, pair: Pair, size: tuple[int, int], held: Settled) -> None:
        task = self._setting.task(pair, size)
        Checkpoint(self._folders[pair], task.question).save(task, held)
