"""Each cell of the manual's table of what works with which preferences is what the command does."""

import pytest

from support import ROOT

EXAMPLES = ROOT / "examples"
HEADING, _, *ROWS = (
    [cell.strip(" `") for cell in line.strip("|").split("|")]
    for line in (ROOT / "docs" / "support.md").read_text().splitlines()
    if line.startswith("|")
)
FILES = {
    "strict": "A: a > b > c\nB: a > c > b\n",
    "ties": "A: a ~ b > c\nB: a > c > b\n",
    "chores": "#! chores: a, b, c\nA: a > b > c\nB: a > c > b\n",
    "mixed": "#! chores: a\nA: a > b > c\nB: a > c > b\n",
    "values": '{"values": {"A": {"a": 3, "b": 2, "c": 2}, "B": {"a": 5, "b": 0, "c": 1}}}',
    "places": "#! places: b = 2\n#! at most: 2\nA: a > b > c\nB: a > c > b\n",
}
OPTIONS = {
    "strict": [],
    "ties": ["--ties"],
    "chores": ["--domain", "chores"],
    "mixed": ["--domain", "mixed"],
    "values": ["--additive"],
    "places": ["--at-most", "1"],
}
OPTION_VALUES = {"--define": [EXAMPLES / "mine.fair", "-p", "efl"], "--certificate": ["evidence"]}
QUESTIONS = {
    "conjecture": ["forall(ef -> ef1)"],
    "relations": ["-p", "ef,ef1", "--jobs", 1],
    "mechanism": ["-a", "po+sp"],
    "experiment": ["-p", "ef", "--samples", 2, "--no-plot", "--jobs", 1, "-o", "study"],
}


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row[0])
def test_a_row(cli, tmp_path, monkeypatch, row):
    words, found = row[0].split(), {}
    words += OPTION_VALUES.get(words[-1], [])
    for kind in HEADING[1:]:
        (folder := tmp_path / kind).mkdir()
        monkeypatch.chdir(folder)
        instance = folder / ("instance.json" if kind == "values" else "instance.txt")
        instance.write_text(FILES[kind])
        (folder / "allocation.txt").write_text("A: a\nB: b, c\n")
        if words[0] in QUESTIONS:
            rest = [*QUESTIONS[words[0]], "-n", 2, "-m", 2, *OPTIONS[kind]]
        else:
            rest = [instance, *["allocation.txt"] * (words[0] == "check")]
            rest += ["-p", "ef"] * (words[0] != "allocate" and "-p" not in words)
        run = cli(*words, *rest)
        found[kind] = {0: "yes", 1: "yes", 2: "–"}[run.code]
    assert found == dict(zip(HEADING[1:], row[1:], strict=True))
