"""The manual's examples run, its links lead somewhere, and its references are current."""

import doctest
import inspect
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lexverify

from command_reference import PAGE, current_page
from support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("encodings/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(), re.M | re.S)


def pages_with(language):
    found = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", found, ids=lambda page: page.name)


def shell(command):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {**os.environ, "PATH": path}
    return subprocess.run(command, shell=True, capture_output=True, text=True, env=environment)


def matches(expected, output):
    """A line of three dots stands for any lines, and three dots within a line for any text."""
    pattern = "".join(
        r"(?:.*\n)*" if line.strip() == "..." else re.escape(line).replace(r"\.\.\.", ".*") + "\n"
        for line in expected.splitlines()
    )
    return re.fullmatch(pattern, output) is not None


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pages_with("console")
def test_commands_print_what_the_page_shows(page, scratch):
    for step in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        command, _, expected = step.partition("\n")
        program = command.split()[0]
        if program in ("cadical", "cvc5") and not shutil.which(program):
            pytest.skip(f"{program} is not installed")
        done = shell(command)
        assert done.returncode in (0, 1), f"{command}\n{done.stderr}"
        assert matches(expected, done.stdout), f"{command}\n{done.stdout}"


@pages_with("pycon")
def test_python_examples(page, scratch):
    text = "\n".join(blocks(page, "pycon"))
    examples = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.attempted and not outcome.failed


def test_the_first_screen(scratch):
    install_and_run, install_and_test = blocks(ROOT / "README.md", "sh")
    assert shell(install_and_run.split("&&")[1]).stdout == blocks(ROOT / "README.md", "text")[0]
    assert install_and_test in (ROOT / ".ci" / "run").read_text()


def test_the_readme_shows_the_definition_that_it_runs():
    (shown,) = blocks(ROOT / "README.md", "python")
    assert shown in (ROOT / "examples" / "envied.fair").read_text()


def test_the_recipe_for_a_new_notion_works(scratch):
    page = ROOT / "docs" / "architecture.md"
    shutil.copytree(ROOT / "lexverify", scratch / "lexverify")
    for code in blocks(page, "python"):
        with (scratch / code.split()[1]).open("a") as module:
            module.write(code)
    # As a module, the changed copy in the working directory comes first.
    outputs = [shell(f"python -m {line}") for line in blocks(page, "sh")[0].splitlines()]
    assert [done.returncode for done in outputs] == [0, 0, 0], outputs
    assert "are BALANCED and Pareto optimal" in outputs[0].stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: f"{page.parent.name}/{page.name}")
def test_links(page):
    text = page.read_text()
    assert not re.search("^(<{7}|>{7})", text, re.M), "A merge was left unfinished."
    for target, anchor in re.findall(r'(?:\]\(|src=")(?!http)([^)#"]*)#?([^)"]*)[)"]', text):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text().lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_command_reference_is_current():
    assert PAGE.read_text() == current_page(), "Run: python tests/command_reference.py"


def test_the_python_reference_names_the_whole_api_and_its_real_arguments():
    text = (ROOT / "docs" / "python.md").read_text()
    for name in lexverify.__all__:
        public = getattr(lexverify, name)
        assert re.search(rf"`{name}[`(]", text), name
        if inspect.isfunction(public):
            listed = re.search(rf"`{name}\((.*?)\)`", text)[1]
            named, real = re.findall(r"\w+", listed), list(inspect.signature(public).parameters)
            assert set(named) <= set(real) if "…" in listed else named == real


def test_the_papers_page_names_every_refuted_statement_and_no_unknown_one():
    named = set(re.findall(r"\| `([a-z]+-[a-z0-9-]+)` \|", (ROOT / "docs/paper.md").read_text()))
    rows = lexverify.audit_paper(quick=True).statements
    assert {row.id for row in rows if row.verdict == "refuted"} <= named <= {row.id for row in rows}
