"""What a program can rely on, read off the installed package.

``python tests/released/surface.py > tests/released/surface.json`` records it at a release.
"""

import argparse
import inspect
import json
from importlib import import_module

from kgentail.cli import COMMANDS
from kgentail.logics import SEMANTICS
from kgentail.solvers import SOLVERS
from kgentail_kernel.thresholds import DEFAULT_LIMITS

MODULES = ("kgentail", "kgentail_encoders", "kgentail_encoders.reductions")
BESIDE_ALL = {
    "kgentail.errors": ("Error", "InputWarning", "UndecidedError"),
    "kgentail_encoders.dimacs": ("FormatError", "parse", "write"),
}
RETURNED = {
    "classify()": "kgentail.api.classification.Classification",
    "diff()": "kgentail.api.differences.Diff",
    "query()": "kgentail.api.rows.CertainAnswers",
    "verify()": "kgentail.api.verification.Verification",
}
"""Classes whose members are released, though their names and constructors are not."""


def parameters(function):
    """Each parameter as its name, its kind, and its default if that is a plain value."""
    found = []
    for each in inspect.signature(function).parameters.values():
        plain = isinstance(each.default, str | int | float | tuple | None)
        default = None if each.default is each.empty else repr(each.default) if plain else "..."
        if each.name[0] != "_":
            found.append([each.name, each.kind.name, default])
    return found


def members(value):
    """The public members of a class, with the parameters of those that can be called."""
    names = {*vars(value), *getattr(value, "__dataclass_fields__", ())}
    for name in sorted(name for name in names if name == "__init__" or name[0] != "_"):
        member = vars(value).get(name)
        yield name, parameters(member) if inspect.isfunction(member) else []


def names():
    found = {}
    public = {name: import_module(name).__all__ for name in MODULES} | BESIDE_ALL
    for module, offered in public.items():
        for name in offered:
            value = getattr(import_module(module), name)
            found[f"{module}.{name}"] = parameters(value) if inspect.isfunction(value) else []
            if inspect.isclass(value):
                found |= {f"{module}.{name}.{own}": given for own, given in members(value)}
    for call, path in RETURNED.items():
        module, _, name = path.rpartition(".")
        offered = members(getattr(import_module(module), name))
        found |= {f"{call}.{own}": given for own, given in offered if own != "__init__"}
    return found


def flags():
    found = {}
    for command in COMMANDS:
        parser = argparse.ArgumentParser()
        import_module(f"kgentail.cli.{command}").add_arguments(parser)
        for action in parser._actions:
            for flag in action.option_strings or [f"<{action.metavar}>"]:
                found[f"{command} {flag}"] = {
                    "values": action.nargs,
                    "default": repr(action.default),
                    "required": action.required,
                    "choices": sorted(action.choices or ()),
                }
    return found


def surface():
    return {
        "names": names(),
        "flags": flags(),
        "choices": {"semantics": list(SEMANTICS), "solvers": list(SOLVERS)},
        "limits": dict(DEFAULT_LIMITS),
    }


if __name__ == "__main__":
    sections = []
    for section, entries in surface().items():
        lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        sections.append(f'"{section}": {{\n' + ",\n".join(lines) + "\n}")
    print("{\n" + ",\n".join(sections) + "\n}")
