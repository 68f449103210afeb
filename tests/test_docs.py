"""The examples in the README and the manual run, and print what they show.

A ``console`` block is a shell session and a ``pycon`` block a Python one. A block with a title is
first saved under that name. Each page runs in a folder of its own, beside a copy of instances/.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from support import ROOT, unavailable

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_shell(session):
    prelude = f'kgentail() {{ {shlex.quote(sys.executable)} -m kgentail "$@"; }}\n'
    for step in re.split(r"^\$ ", session, flags=re.MULTILINE)[1:]:
        line, expected = re.split(r"(?<!\\)\n", step, maxsplit=1)
        done = subprocess.run(["bash", "-c", prelude + line], capture_output=True, text=True)
        if "needs the extra" in done.stderr or "needs Graphviz" in done.stderr:
            unavailable(done.stderr)
        outputs = done.stdout, done.stdout + done.stderr, done.stderr + done.stdout
        checker = doctest.OutputChecker()
        assert any(checker.check_output(expected, text, FLAGS) for text in outputs), (line, done)
        assert done.returncode != 2 or done.stderr.split()[0] in expected, (line, done)


@pytest.mark.slow(but_every=30)
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, title, text in BLOCK.findall(page.read_text()):
        if title:
            (tmp_path / title).write_text(text)
        elif language == "console":
            run_shell(text)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
            names = test.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", BLOCK.sub("", page.read_text()))
    assert [each for each in targets if not os.path.exists(page.parent / each)] == []


@pytest.mark.parametrize("logic", ["dl_lite", "hi_horn", "owl_dl"])
def test_the_architecture_shows_each_schedule(logic):
    source = (ROOT / f"engine/kgentail/logics/owl/{logic}.py").read_text()
    [schedule] = re.findall(r"^SCHEDULE = .*?^\)$", source, re.MULTILINE | re.DOTALL)
    assert schedule in (ROOT / "docs/architecture.md").read_text()
