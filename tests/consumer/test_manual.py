"""Runs the manual's examples in Python and in the shell. Those in C++ are built with examples/."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(language, start=""):
    for page in PAGES:
        blocks = re.findall(f"```{language}\n(.*?)```", page.read_text(), re.DOTALL)
        # PyTorch has a Python of its own, whose tests run that page.
        if page.name == "pytorch.md":
            continue
        if blocks := [block for block in blocks if re.match(start, block)]:
            yield pytest.param("\n".join(blocks), id=page.name)


@pytest.mark.parametrize("program", examples("python"))
def test_python_prints_what_its_comments_say(program, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(program, {})
    promised = re.findall(r"^ *print\(.*\)  # (.*)$", program, re.MULTILINE)
    assert promised
    assert capsys.readouterr().out.splitlines() == promised


@pytest.mark.parametrize("script", examples("sh", "shiftless |printf "))
def test_the_shell(script, tmp_path):
    command = f'shiftless() {{ {os.environ["SHIFTLESS_COMMAND"]} "$@"; }}\n'
    subprocess.run(["sh", "-ec", command + script], cwd=tmp_path, check=True, capture_output=True)


def test_the_reference_is_that_of_the_source():
    made = subprocess.check_output([sys.executable, ROOT / "scripts" / "reference.py"], text=True)
    assert made == (ROOT / "docs" / "reference.md").read_text(), "run scripts/reference.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)$", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
