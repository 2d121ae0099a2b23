"""The examples in the manual: `console` blocks are run and compared, and `pycon` blocks are doctests."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from tests.support import DATA, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PACKAGES = ("tamis", "verify", "backends", "reductions")
OUTSIDE_SOLVERS = ("cadical", "clasp", "glpsol", "java")
TIME = re.compile(r'[0-9.]+ s\b|"seconds": \{.*?\}|"(?:cpu|peak_mb)": [0-9.]+')


def blocks(page, kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", page.read_text(), re.M | re.S)


def having(kind):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, kind)], ids=lambda page: page.name)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(DATA, tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


@having("console")
def test_commands_print_what_the_page_shows(page, scratch):
    script = "".join(blocks(page, "console"))
    if missing := [name for name in OUTSIDE_SOLVERS if re.search(rf"\b{name} ", script) and not shutil.which(name)]:
        pytest.skip(f"{missing[0]} is not installed")
    for line, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", script, re.M):
        run = subprocess.run(line, shell=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=120)
        wanted, got = (TIME.sub("TIME", text) for text in (shown.replace("...\n", "..."), run.stdout))
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert doctest.OutputChecker().check_output(wanted, got, flags), f"$ {line}\n{run.stdout}"


@having("pycon")
def test_python_examples(page, scratch):
    test = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, str(page), 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert outcome.attempted and not outcome.failed


def test_examples_in_docstrings():
    paths = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py") if ">>> " in path.read_text()]
    names = [".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__") for path in paths]
    assert names and not [name for name in names if doctest.testmod(import_module(name)).failed]


def test_links_lead_somewhere():
    broken = []
    for page in PAGES:
        prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.S)
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
            target = page.parent / path if path else page
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M) if anchor and target.exists() else []
            anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
            if not target.exists() or (anchor and anchor not in anchors):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert not broken
