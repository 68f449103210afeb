"""What the import contracts cannot say about the source."""

import ast
from collections import Counter

from support import ROOT

MODULES = {
    ".".join(path.relative_to(ROOT / top).with_suffix("").parts).removesuffix(
        ".__init__"
    ): ast.parse(path.read_text())
    for top in ("engine", "encoders")
    for path in (ROOT / top).rglob("*.py")
}


def imported(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{each.name}" for each in node.names)
            yield from (name if name in MODULES else node.module for name in names)
        elif isinstance(node, ast.Import):
            yield from (each.name for each in node.names)


def test_no_two_modules_import_each_other():
    edges = {(name, other) for name, tree in MODULES.items() for other in imported(tree)}
    assert sorted(edge for edge in edges if edge[::-1] in edges and edge[0] < edge[1]) == []


def test_no_public_class_name_has_two_meanings():
    classes = (n for tree in MODULES.values() for n in tree.body if isinstance(n, ast.ClassDef))
    uses = Counter(each.name for each in classes)
    assert [name for name, amount in uses.items() if amount > 1 and name[0] != "_"] == []
