"""The examples and the documentation's code run, and the public surface is the promised one."""

import inspect
import re
import runpy
from dataclasses import fields
from itertools import takewhile

import pytest

import bnb
import wpm2
from bnb.options import Options as Techniques
from tests.oracle import ROOT, command
from wpm2 import compat, graphs, smt
from wpm2.options import Options

PRINTS = {
    "roster": [
        "cost 2 for ['Ben is off on Monday']",
        """because of ["Ada's course", "Ben's leave", 'two on Tue']""",
    ],
    "upgrade": ["install editor-2 viewer-1 lib-2 mini-fonts", "0 removed, 0 outdated, 61.6 MB"],
    "workshop": ["rack: saw at 90, welder at 180, booth at 240", "penalty 120 for missing ['rack']"],
    "schedule": ["weld paint pack cut with penalty 5"],
}


@pytest.mark.parametrize("name", PRINTS)
def test_example(name, capsys):
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
    printed = capsys.readouterr().out
    assert all(line in printed for line in PRINTS[name])


@pytest.mark.parametrize(
    "page", ["README.md", "docs/guide.md", "docs/front-ends.md", "docs/bnb.md", "docs/integers.md"]
)
def test_the_code_of_a_page(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    blocks, scope = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL), {}
    assert any("assert" in block for block in blocks)
    for block in blocks:
        exec(block, scope)


def shape(thing):
    """A function's parameters with their defaults, or the same for each public member of a class."""
    if inspect.isclass(thing):
        members = {n: m for n, m in inspect.getmembers(thing, inspect.isfunction) if n[0] != "_" or n == "__init__"}
        return {name: shape(member) for name, member in members.items()}
    signature = inspect.signature(thing)
    bare = [
        p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name[0] != "_" and p.name != "self"
    ]
    return str(inspect.Signature(bare))


def surface():
    lines = []
    for module in (wpm2, compat, graphs, smt, bnb):
        for name in module.__all__:
            found = (
                shape(thing)
                if (thing := getattr(module, name)) is not wpm2.Status
                else {s.name: s.value for s in thing}
            )
            pairs = found.items() if isinstance(found, dict) else [("", found)]
            lines += [f"{module.__name__}.{name} {member} {text}" for member, text in pairs]
    for prefix, options in (("option", Options), ("bnb option", Techniques)):
        lines += [f"{prefix} {f.name} {f.metadata.get('choices', '')}".strip() for f in fields(options)]
    for words in ([], ["verify"], ["convert"], ["race"]):
        usage = command(*words, "--help").stdout.partition("\n\n")[0]
        lines += [f"{' '.join(['wpm2', *words])} {flag}" for flag in re.findall(r"\[(-[\w-]+)", usage)]
    return lines


def extends(new, old):
    """Whether a line differs from an older one only by more choices, or more parameters with defaults."""
    (name, _, items), (old_name, _, old_items) = (line.rstrip(")").partition("(") for line in (new, old))
    items, old_items = (text.split(", ") if text else [] for text in (items, old_items))
    positional = list(takewhile(lambda item: item[0] != "*", old_items))
    added = [item for item in items if item not in old_items]
    optional = all("=" in item or item[0] in "*'" for item in added)
    return name == old_name and items[: len(positional)] == positional and set(old_items) <= set(items) and optional


def test_the_public_surface():
    """surface.txt only gains lines. Each is a promise that the present surface must keep."""
    promised, present = (ROOT / "tests" / "surface.txt").read_text("utf-8").splitlines(), surface()
    assert [line for line in present if line not in promised] == []
    assert [old for old in promised if not any(extends(new, old) for new in present)] == []


def test_what_counts_as_keeping_a_promise():
    old = "wpm2.Solver add (clause, weight=1, *, level=0)"
    assert extends("wpm2.Solver add (clause, weight=1, *, name=None, level=0)", old)
    for broken in (
        "(weight=1, clause, *, level=0)",
        "(clause, weight=2, *, level=0)",
        "(clause, weight=1, *, level=0, x)",
    ):
        assert not extends(f"wpm2.Solver add {broken}", old)


def test_the_docs_list_the_public_surface():
    docs = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    names = [name for module in (wpm2, compat, graphs, smt, bnb) for name in module.__all__]
    names += [
        *shape(wpm2.Solver),
        *shape(smt.Optimize),
        *(f.name for c in (Options, Techniques) for f in fields(c)),
    ]
    assert [name for name in names if name != "__init__" and name not in docs] == []
