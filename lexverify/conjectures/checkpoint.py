"""A folder that keeps a sweep's finished cubes: question.json, and one file a cube.

Each file is true on its own, is written whole, and holds a digest of its question and its proof. So
runs that share a folder need no lock, even if they start at once with different questions.
"""

import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lexverify.conjectures.backends import Settled, Task
from lexverify.conjectures.certificate import Evidence, file_names
from lexverify.conjectures.cubes import Cube, Piece, covers, name_of
from lexverify.conjectures.question import Question
from lexverify.conjectures.results import SizeResult
from lexverify.conjectures.witnesses import read_witness
from lexverify.errors import InputError
from lexverify.formats.atomic import PathLike, write_atomically
from lexverify.formats.source import read_text
from lexverify.properties import definitions_text

CHECKPOINT_FORMAT = 1
QUESTION = "question.json"


class Checkpoint:
    def __init__(self, folder: PathLike, question: Question) -> None:
        """Start a new folder, or refuse one that holds anything but this question, at any size."""
        if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
            raise InputError(f"A checkpoint needs the path of a folder, not {folder!r:.60}.")
        self._folder = Path(folder)
        try:
            names = os.listdir(folder) if os.path.lexists(folder) else []
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot hold a checkpoint: {error.strerror}.") from None
        if QUESTION in names:
            self._require_same(_described(question))
        elif any(not name.startswith(".") for name in names):
            raise InputError(
                f"{folder} holds other files than a checkpoint's. Name a new or an empty folder."
            )
        else:
            described = {"format": CHECKPOINT_FORMAT, **_described(question)}
            write_atomically(self._folder / QUESTION, json.dumps(described, indent=1) + "\n")

    def save(self, task: Task, outcome: Settled) -> None:
        """Keep a cube that holds, or the pieces of one that was split."""
        record: dict[str, Any] = {
            "question": _digest_of(task.question),
            "cube": task.piece.cube,
            "seconds": round(outcome.seconds, 3),
        }
        if outcome.pieces:
            record["pieces"] = [
                {"cube": piece.cube, "witnesses": [each.to_json() for each in piece.witnesses]}
                for piece in outcome.pieces
            ]
        else:
            record |= {"holds": True, "witnesses": outcome.size.witnesses}
        if outcome.evidence is not None:
            for name, text in outcome.evidence.files.items():
                write_atomically(self._folder / name, text)
            record |= {"evidence": outcome.evidence.entry, "files": _digest(outcome.evidence.files)}
        write_atomically(self._path(task), json.dumps(record) + "\n")

    def load(self, task: Task) -> Settled | None:
        """What was kept of this cube, unless that is less than the task asks for."""
        path, cure = self._path(task), "Delete the file to compute its cube again."
        if not path.exists():
            return None
        record = _read_object(path, cure)
        if record.get("question") != _digest_of(task.question):
            raise InputError(f"{path} is no record of this question at this size. {cure}")
        try:
            # A file may be left from an earlier split, whose own file was deleted.
            is_ours = _cube(record["cube"]) == task.piece.cube
            return self._outcome(task, record) if is_ours else None
        except (InputError, KeyError, TypeError, ValueError):
            raise InputError(f"{path} is not the record of a finished cube. {cure}") from None

    def _outcome(self, task: Task, record: Mapping[str, Any]) -> Settled | None:
        question, cube = task.question, task.piece.cube
        if "pieces" in record:
            pieces = tuple([_piece(question, each) for each in record["pieces"]])
            _require(len(pieces) > 1 and covers([piece.cube for piece in pieces], cube))
            return Settled(SizeResult(question.n, question.m, "unknown"), pieces=pieces)
        _require(record["holds"] is True and type(record["witnesses"]) is int)
        size = SizeResult(question.n, question.m, "yes", record["witnesses"])
        if not task.certify:
            return Settled(size)
        paths = [self._folder / name for name in file_names(question, cube)]
        if "evidence" not in record or not all(path.is_file() for path in paths):
            return None
        files = {path.name: read_text(path).text for path in paths}
        # Another run may have put its own proof in their place.
        if record["files"] != _digest(files):
            return None
        return Settled(size, evidence=Evidence(dict(record["evidence"]), files))

    def _path(self, task: Task) -> Path:
        return self._folder / f"{name_of(task.question.n, task.question.m, task.piece.cube)}.json"

    def _require_same(self, ours: Mapping[str, Any]) -> None:
        path, cure = self._folder / QUESTION, "Name another folder."
        theirs = _read_object(path, cure)
        if type(theirs.get("format")) is not int:
            raise InputError(f"{path} does not hold a checkpoint's question. {cure}")
        if theirs["format"] != CHECKPOINT_FORMAT:
            raise InputError(
                f"{path} has format {theirs['format']}, and this release reads format "
                f"{CHECKPOINT_FORMAT}. Upgrade lexverify."
            )
        changes = [
            "the .fair file is another"
            if key == "definitions"
            else f"{key} is {json.dumps(theirs.get(key)):.200} there, not {json.dumps(value):.200}"
            for key, value in ours.items()
            if theirs.get(key) != value
        ]
        if changes:
            raise InputError(
                f"{self._folder} holds the cubes of another question: {'; '.join(changes)}. "
                "Repeat that question to resume it, or name another folder."
            )


def require_apart(checkpoint: object, certificate: PathLike) -> None:
    """A certificate replaces its whole folder, and would be refused there only after the work."""
    if isinstance(checkpoint, str | os.PathLike):
        inner, outer = (Path(os.path.realpath(folder)) for folder in (checkpoint, certificate))
        if inner.is_relative_to(outer):
            raise InputError(
                f"{certificate} may hold only the certificate. Name a folder outside it for the "
                "checkpoint."
            )


def _described(question: Question) -> dict[str, Any]:
    return {
        "claim": str(question.claim),
        "domain": question.domain.items,
        "ties": question.domain.ties,
        "partial": question.partial,
        "definitions": definitions_text(question.properties.values()),
        "shortcuts": question.shortcuts,
        "encoding": question.encoding,
    }


def _digest_of(question: Question) -> str:
    return _digest(_described(question) | {"agents": question.n, "goods": question.m})


def _digest(content: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _read_object(path: Path, cure: str) -> dict[str, Any]:
    text = read_text(path).text
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}. {cure}") from None
    if not isinstance(content, dict):
        raise InputError(f"{path} does not hold a JSON object. {cure}")
    return content


def _piece(question: Question, record: Any) -> Piece:
    witnesses = [read_witness(question, each) for each in record["witnesses"]]
    return Piece(_cube(record["cube"]), tuple(witnesses))


def _cube(literals: Any) -> Cube:
    _require(type(literals) is list and all(type(each) is int for each in literals))
    return tuple(literals)


def _require(is_well_formed: bool) -> None:
    if not is_well_formed:
        raise ValueError
