"""Paths and small helpers that many tests share."""

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# Files that a release wrote. They must open in every later release, so they never change.
FROZEN = ROOT / "tests" / "frozen"
COMMAND = [sys.executable, "-m", "lexverify"]


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def edit(folder, change):
    """Rewrite a certificate's manifest after `change` has altered it in place."""
    path = folder / "certificate.json"
    manifest = json.loads(path.read_text())
    change(manifest)
    path.write_text(json.dumps(manifest))


def run_process(*arguments, stdin=None, **options):
    """Run the command line in a process of its own."""
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)], input=stdin, capture_output=True, text=True, **options
    )
    return Run(done.returncode, done.stdout, done.stderr)


def parse_claim(text, define=None):
    from lexverify.notions import formula_parser
    from lexverify.properties import load_vocabulary

    return formula_parser.parse_claim(text, load_vocabulary(define))


def question_of(claim, n, m, ties=False, partial=False, *, items="goods", **options):
    from lexverify.conjectures.question import questions_for
    from lexverify.model.domain import Domain
    from lexverify.properties import load_vocabulary

    vocabulary = load_vocabulary(**options)
    return questions_for(claim, vocabulary, [(n, m)], Domain(items, ties), partial=partial)[0]
