"""A certificate's folder: written whole, and read as a stranger's file."""

import os
import re
import shutil
from collections.abc import Mapping
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

from lexverify.certificates.lean_json import json_pieces, parse_lean
from lexverify.errors import InputError, LexverifyError
from lexverify.formats.atomic import PathLike, write_atomically
from lexverify.limits import MAX_FILE_BYTES
from lexverify.version import __version__

# A content that a reader of format 1 would misunderstand sets "format" to 2.
CERTIFICATE_FORMATS = (1, 2)
MANIFEST = "certificate.json"

# All that a certificate's folder may hold. The names are fixed, so a manifest names no path.
_OWN_FILE = re.compile(r"certificate\.json|formula[\w-]*\.cnf|proof[\w-]*\.drat", re.ASCII)

Value = TypeVar("Value")


class Rejected(LexverifyError):
    """The certificate does not prove what it says; the message is the cause."""


def require_free_folder(folder: PathLike) -> None:
    """Refuse a place that holds anything but an earlier certificate. Call it before long work."""
    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"A certificate needs the path of a folder, not {folder!r:.60}.")
    path = Path(folder)
    try:
        names = [entry.name for entry in path.iterdir()] if path.exists() else []
    except OSError as error:
        raise InputError(f"{folder}: cannot hold a certificate: {error.strerror}.") from None
    if names and (MANIFEST not in names or not all(map(_OWN_FILE.fullmatch, names))):
        raise InputError(
            f"{folder} holds other files than a certificate's. Name a new or an empty folder."
        )


def write_certificate(
    folder: PathLike, kind: str, content: Mapping[str, Any], files: Mapping[str, str]
) -> None:
    """Write the manifest and `files` ({name: text}), replacing an earlier certificate whole."""
    require_free_folder(folder)
    manifest = {"format": 1, "kind": kind, "written_by": __version__, **content}
    target = Path(os.path.realpath(folder))
    draft = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.tmp")
    old = draft.with_suffix(".old")
    try:
        draft.mkdir(parents=True)
        for name, text in files.items():
            write_atomically(draft / name, text)
        write_atomically(draft / MANIFEST, chain(json_pieces(manifest), "\n"))
        if target.exists():
            target.rename(old)
        draft.rename(target)
        shutil.rmtree(old, ignore_errors=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot write it: {error.strerror}.") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def read_file(folder: PathLike, name: str) -> str:
    """Return the text of one of the folder's own, regular files."""
    path = Path(folder) / name
    if not _OWN_FILE.fullmatch(name) or path.is_symlink():
        raise Rejected(f"{name} is not a plain file inside the certificate's folder.")
    if not path.is_file():
        raise Rejected(f"{name} is missing.")
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path} is past the limit of {MAX_FILE_BYTES:,} bytes.")
        return path.read_bytes().decode("utf-8-sig")
    except UnicodeDecodeError:
        raise Rejected(f"{name} is not UTF-8 text.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}.") from None


def read_manifest(folder: PathLike) -> dict[str, Any]:
    """Return the parsed manifest of a format that this release knows."""
    if not os.path.lexists(Path(folder) / MANIFEST):
        raise InputError(f"{folder} is not a certificate's folder: it has no {MANIFEST}.")
    try:
        manifest = parse_lean(read_file(folder, MANIFEST), _without_repeats)
    except (ValueError, RecursionError) as error:
        if isinstance(error, InputError):
            raise
        raise Rejected(f"{MANIFEST} is not valid JSON: {error}.") from None
    if field(manifest, "format", int) not in CERTIFICATE_FORMATS:
        raise InputError(
            f"{folder} has certificate format {manifest['format']}, and this release reads "
            f"up to format {CERTIFICATE_FORMATS[-1]}. Upgrade lexverify."
        )
    return dict(manifest)


def field(record: object, key: str, expected: type[Value]) -> Value:
    """Return `record[key]`, rejecting the certificate unless it has exactly this JSON type."""
    value = record.get(key) if isinstance(record, dict) else None
    if type(value) is not expected:
        raise Rejected(f'"{key}" in {MANIFEST} is missing or is not of type {expected.__name__}.')
    return value


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        raise Rejected(f"{MANIFEST} gives a key twice.")
    return record
