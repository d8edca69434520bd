"""An experiment's folder: settings.json, and results.csv with the cells that are finished."""

import csv
import json
import math
import os
import platform
import re
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import MISSING, fields
from importlib import metadata
from pathlib import Path
from typing import Any

from lexverify.errors import InputError
from lexverify.experiments.counts import Count, Experiment, cell_of
from lexverify.experiments.settings import ONE_GOOD, Cell, Settings
from lexverify.formats.atomic import PathLike, write_atomically
from lexverify.formats.source import read_text
from lexverify.notions.names import first_release
from lexverify.version import __version__

# The format also fixes which profiles a seed draws, since a resumed run must draw the same ones.
FOLDER_FORMAT = 2
SETTINGS = "settings.json"
RESULTS = "results.csv"
COLUMNS = [field.name for field in fields(Count)]

_REQUIRED = [field.name for field in fields(Settings) if field.default is MISSING]
_LOCK = ".lock"
_DRAFT = re.compile(r"\.[\w-]+\.(json|csv|png|pdf)\.[0-9a-f]{8}\.tmp")
# The workers of a run that was just killed hold its lock for a moment longer.
_LOCK_TRIES, _LOCK_PAUSE = 10, 0.05


def read_experiment(folder: PathLike) -> Experiment:
    """Return the settings and the finished cells of the experiment in `folder`."""
    settings = _parse_settings(folder, _read_manifest(folder))
    path = Path(folder) / RESULTS
    return Experiment(settings, _read_counts(path, settings) if path.exists() else ())


@contextmanager
def claimed(folder: PathLike, settings: Settings) -> Iterator[tuple[Count, ...]]:
    """Keep other runs out of the folder, and yield the counts that it already holds."""
    try:
        if not os.fspath(folder):
            raise InputError("The folder's name is empty.")
        _saved_counts(folder, settings)
        Path(folder).mkdir(parents=True, exist_ok=True)
        lock = os.open(Path(folder) / _LOCK, os.O_RDWR | os.O_CREAT, 0o666)
    except OSError as error:
        raise InputError(f"{folder}: cannot hold an experiment: {error.strerror}.") from None
    try:
        if _take_lock(lock, folder):
            for name in filter(_DRAFT.fullmatch, os.listdir(folder)):
                with suppress(OSError):
                    os.unlink(Path(folder) / name)
        # Another run may have written between the first look and the lock.
        yield _saved_counts(folder, settings)
    finally:
        os.close(lock)


def cells_to_retry(folder: PathLike, settings: Settings, saved: Iterable[Count]) -> set[Cell]:
    """The saved cells with decisions that were given up after less than `settings.timeout`."""
    cells = {cell_of(count) for count in saved if count.timeouts}
    if not cells:
        return cells
    manifest = _read_manifest(folder)
    if _limit(settings) > _limit(_parse_settings(folder, manifest)):
        return cells
    try:
        return cells & {Cell(*cell) for cell in manifest.get("retry", [])}
    except TypeError:
        raise InputError(f'{Path(folder) / SETTINGS}: "retry" is not a list of cells.') from None


def write_settings(folder: PathLike, settings: Settings, retry: Iterable[Cell]) -> None:
    """Record the settings, and add this installation to those that have computed cells.

    `retry` are the cells whose saved counts still date from a shorter time-out.
    """
    before = _read_manifest(folder) if (Path(folder) / SETTINGS).exists() else {}
    versions = before.get("versions", [])
    ours = {"lexverify": __version__, "python": platform.python_version()}
    ours |= {name: metadata.version(name) for name in ("numpy", "python-sat")}
    manifest = {"format": _format_of(settings), **settings.to_json()}
    manifest["versions"] = versions if ours in versions else [*versions, ours]
    if cells := sorted(map(list, retry)):
        manifest["retry"] = cells
    if manifest != before:
        lines = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in manifest.items()]
        write_atomically(Path(folder) / SETTINGS, "{\n" + ",\n".join(lines) + "\n}\n")


def write_counts(folder: PathLike, counts: Iterable[Count]) -> None:
    rows = [COLUMNS, *([getattr(count, column) for column in COLUMNS] for count in counts)]
    write_atomically(Path(folder) / RESULTS, (",".join(map(str, row)) + "\n" for row in rows))


def _format_of(settings: Settings) -> int:
    """Format 1 holds goods and the paper's notions, and earlier releases still open it."""
    names = {name for question in settings.properties for name in question.split("+")}
    is_first = settings.domain == "goods" and all(map(first_release, names - {ONE_GOOD}))
    return 1 if is_first and not isinstance(settings.goods, str) else FOLDER_FORMAT


def _take_lock(lock: int, folder: PathLike) -> bool:
    """Whether the lock is held: some systems and shared file systems have no locks."""
    for _ in range(_LOCK_TRIES):
        try:
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
        except BlockingIOError:
            time.sleep(_LOCK_PAUSE)
        except (ImportError, OSError):
            return False
    raise InputError(f"{folder} is in use by another run. Wait for it, or name another folder.")


def _saved_counts(folder: PathLike, settings: Settings) -> tuple[Count, ...]:
    """Return the counts to resume from, refusing a folder that holds anything else."""
    names = os.listdir(folder) if os.path.lexists(folder) else []
    if SETTINGS not in names:
        if any(not name.startswith(".") for name in names):
            raise InputError(
                f"{folder} holds other files than an experiment's. Name a new or an empty folder."
            )
        return ()
    saved = read_experiment(folder)
    theirs, ours = (one.to_json() | {"domain": one.domain} for one in (saved.settings, settings))
    same_definitions = theirs.pop("definitions", None) == ours.pop("definitions", None)
    if _limit(settings) > _limit(saved.settings):
        del ours["timeout"]
    changes = [
        f"{key} is {_brief(theirs[key])} there, not {_brief(ours[key])}"
        for key in ours
        if theirs[key] != ours[key]
    ]
    if not same_definitions:
        changes.append(f'the .fair file is not the one under "definitions" in its {SETTINGS}')
    if changes:
        raise InputError(
            f"{folder} holds an experiment with other settings: {'; '.join(changes)}. "
            "Repeat its settings to resume it, or name another folder."
        )
    return saved.counts


def _limit(settings: Settings) -> float:
    return math.inf if settings.timeout is None else settings.timeout


def _brief(value: object) -> str:
    if not isinstance(value, list):
        return "unset" if value is None else str(value)
    return ",".join(map(str, value if len(value) <= 8 else [*value[:4], "...", value[-1]]))


def _read_manifest(folder: PathLike) -> dict[str, Any]:
    path = Path(folder) / SETTINGS
    if not os.path.isfile(path):
        raise InputError(f"{folder} is not an experiment's folder: it has no {SETTINGS}.")
    text = read_text(path).text
    try:
        manifest = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}.") from None
    if not isinstance(manifest, dict) or type(manifest.get("format")) is not int:
        raise InputError(f"{path} does not hold an experiment's settings.")
    if not 1 <= manifest["format"] <= FOLDER_FORMAT:
        raise InputError(
            f"{path} has format {manifest['format']}, and this release reads formats 1 to "
            f"{FOLDER_FORMAT}. Upgrade lexverify."
        )
    if not isinstance(manifest.get("versions"), list):
        raise InputError(f'{path} has no list of "versions".')
    return manifest


def _parse_settings(folder: PathLike, manifest: dict[str, Any]) -> Settings:
    path = Path(folder) / SETTINGS
    try:
        stated = {key: manifest[key] for key in _REQUIRED}
        if "definitions" in manifest:
            from lexverify.notions.definitions import Definitions

            stated["define"] = Definitions(manifest["definitions"], "its definitions")
        return Settings.parse(**stated, domain=manifest.get("domain", "goods"))
    except KeyError as error:
        raise InputError(f'{path} has no "{error.args[0]}".') from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (TypeError, OverflowError):
        raise InputError(f"{path} has a setting of the wrong type.") from None


def _read_counts(path: Path, settings: Settings) -> tuple[Count, ...]:
    cure = "Delete the file to compute it again."
    try:
        rows = list(csv.reader(read_text(path).text.split("\n")))
    except csv.Error as error:
        raise InputError(f"{path} is not a table: {error}. {cure}") from None
    if rows[0] != COLUMNS:
        raise InputError(f"{path}, row 1: the columns must be {','.join(COLUMNS)}. {cure}")
    wanted = {(cell, name) for cell in settings.cells for name in settings.properties}
    found = {}
    for number, row in enumerate(rows[1:], 2):
        if not row:
            continue
        count = _parse_row(row, settings.samples)
        if count is None or (key := (cell_of(count), count.property)) not in wanted or key in found:
            raise InputError(f"{path}, row {number}: this is no result of {SETTINGS}. {cure}")
        found[key] = count
    # A cell that lacks a row is not finished.
    return tuple(
        found[cell, name]
        for cell in settings.cells
        if all((cell, name) in found for name in settings.properties)
        for name in settings.properties
    )


def _parse_row(row: list[str], samples: int) -> Count | None:
    try:
        agents, goods, phi, name, drawn, exists, timeouts = row
        count = Count(
            int(agents), int(goods), float(phi), name, int(drawn), int(exists), int(timeouts)
        )
    except ValueError:
        return None
    fits = (
        count.samples == samples and 0 <= count.exists <= count.exists + count.timeouts <= samples
    )
    return count if fits else None
