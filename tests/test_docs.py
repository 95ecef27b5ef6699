"""Runs the examples in the README and the docs, and checks what they refer to."""

import doctest
import inspect
import re
import shlex
import shutil
from pathlib import Path

import pytest
from reference import EXAMPLES, ROOT

import qsp_solve as qs

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("encodings/*.md"))]


def plain(output):
    """Without what varies from run to run."""
    output = re.sub(r"in [\d.]+ s|error \d\S+", "", output)
    return "\n".join(line.rstrip() for line in output.splitlines())


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if re.search("```(console|pycon)", p.read_text())],
    ids=lambda p: p.name,
)
def test_the_examples_run_as_shown(command, page):
    shutil.copytree(EXAMPLES, "examples")
    for block in re.findall(r"```console\n(.*?)```", page.read_text(), re.S):
        for line, shown in re.findall(r"^\$ qsp-solve (.*)\n((?:[^$].*\n)*)", block, re.M):
            status, output, _ = command(*shlex.split(line))
            assert status == 0
            assert doctest.OutputChecker().check_output(
                plain(shown), plain(output), doctest.ELLIPSIS
            ), output
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0


def test_every_link_leads_to_a_file():
    links = [
        (page, link) for page in PAGES for link in re.findall(r"\]\(([^)#]+)", page.read_text())
    ]
    assert links
    assert [link for page, link in links if not Path(page.parent, link).exists()] == []


def test_the_api_page_lists_every_name_and_option():
    lines = (ROOT / "docs/api.md").read_text().splitlines()
    for name in qs.__all__:
        line = next(
            line
            for line in lines
            if line.startswith("|") and re.search(rf"`{name}\b", line.split("|")[1])
        )
        if inspect.isfunction(function := getattr(qs, name)):
            assert all(f"`{option}`" in line for option in function.__kwdefaults__ or {}), name
