"""A map as a folder: its table, its counterexamples and its diagram."""

import csv
import io
import json
import os
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from lexverify.errors import InputError
from lexverify.formats.atomic import PathLike, write_atomically
from lexverify.relations.results import RelationMap

_TABLE, _EXAMPLES = "relations.csv", "counterexamples"
_COLUMNS = ("premise", "conclusion", "answer", "all_sizes", "agents", "goods", "counterexample")
# Written after the table, so without it they are somebody else's.
_BESIDE_TABLE = ("relations.json", "table.tex", "map.tex", "map.pdf", "map.png")
_EXAMPLE = re.compile(rf"{_EXAMPLES}/\w+-not-\w+\.json")


def prepare_folder(folder: PathLike) -> Path:
    """Make the folder, or refuse a place where a map cannot go. Call it before long work."""
    if not isinstance(folder, str | os.PathLike) or os.fspath(folder) in ("", "-"):
        raise InputError(f"A map needs the path of a folder, not {folder!r:.60}.")
    path = Path(folder)
    if path.suffix.lower() in (".pdf", ".png", ".tex", ".csv", ".json") and not path.is_dir():
        raise InputError(f"{folder}: a map is several files. Name a folder for them.")
    try:
        _listed_examples(path)
        (path / _EXAMPLES).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot hold a map: {error.strerror}.") from None
    if not os.access(path, os.W_OK):
        raise InputError(f"{folder}: cannot hold a map: it may not be written to.")
    return path


def write_relations(found: RelationMap, folder: PathLike) -> list[Path]:
    """Write the map's files, in place of an earlier map's, and return their paths.

    The PDF and the PNG need matplotlib, and are left out without it.
    """
    from lexverify.relations import tikz

    if not isinstance(found, RelationMap):
        raise InputError(f"This writes what map_relations returns, not a {type(found).__name__}.")
    path = prepare_folder(folder)
    files: dict[str, str | bytes] = {}
    stem, table = file_stems(found.notions), io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    writer.writerow(_COLUMNS)
    for relation in found.relations:
        row = relation.to_json()
        if row["counterexample"] is not None:
            name = f"{_EXAMPLES}/{stem[relation.premise]}-not-{stem[relation.conclusion]}.json"
            files[name], row["counterexample"] = json.dumps(row["counterexample"]) + "\n", name
        row["all_sizes"] = str(relation.all_sizes).lower()
        writer.writerow(row[column] for column in _COLUMNS)
    files[_TABLE] = table.getvalue()
    files["relations.json"] = json.dumps(found.to_json()) + "\n"
    files["table.tex"], files["map.tex"] = tikz.render_table(found), tikz.render_diagram(found)
    if find_spec("matplotlib") is not None:
        from lexverify.relations.figure import render_figures

        files |= {f"map.{ending}": content for ending, content in render_figures(found).items()}
    for name in {*_listed_examples(path), *_BESIDE_TABLE} - files.keys():
        with suppress(FileNotFoundError):
            (path / name).unlink()
    for name, content in files.items():
        write_atomically(path / name, content)
    return [path / name for name in files]


def _listed_examples(path: Path) -> list[str]:
    """The counterexamples of the map that the folder holds, which a new map must not leave."""
    if not (path / _TABLE).exists():
        for name in _BESIDE_TABLE:
            if (path / name).exists():
                raise _would_be_lost(path / name)
        return []
    with (
        suppress(OSError, ValueError, csv.Error),
        open(path / _TABLE, encoding="utf-8-sig", newline="") as stream,
    ):
        rows = csv.DictReader(stream, restval="")
        if set(_COLUMNS) <= set(rows.fieldnames or ()):
            return list(filter(_EXAMPLE.fullmatch, [row["counterexample"] for row in rows]))
    raise _would_be_lost(path / _TABLE)


def _would_be_lost(file: Path) -> InputError:
    return InputError(f"{file} is no part of a map, and would be lost. Name another folder.")


def file_stems(notions: Sequence[str]) -> dict[str, str]:
    """For each notion a word that any file system takes, and that no other notion has."""
    words = {"<->": "iff", "->": "implies", "&": "and", "|": "or", "!": "no"}
    stems = [
        "_".join(words.get(token, token) for token in re.findall(r"<?->|[&|!]|\w+", name, re.A))[
            :60
        ]
        for name in notions
    ]
    times = Counter(stems)
    if "" in times or max(times.values()) > 1:
        stems = [f"{number}_{stem}" for number, stem in enumerate(stems, 1)]
    return dict(zip(notions, stems, strict=True))
