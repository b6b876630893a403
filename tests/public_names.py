"""The public names of the gct that Python finds, as lines of ``data/released_names.txt``.

A line is a name, and after a colon what a caller may rely on: its position, and that it is
optional. Run this file to print them all. With ``PYTHONPATH=COPY:COPY/notebooks`` it describes
the copy of another release.
"""

import ast
import inspect
import json
import re
import runpy
from importlib import import_module
from pathlib import Path
from typing import get_args
from unittest import mock

import gct

ROOT = Path(gct.__file__).parents[1]
PACKAGES = ("gct", "gct_lab")
COMMANDS = ("gct", "companion.build", "companion.report", "companion.rerun")


def line(name, position=None, optional=False):
    traits = []
    if position:
        traits.append(f"position {position}")
    if optional:
        traits.append("optional")
    return f"{name}: {', '.join(traits)}" if traits else name


def name_and_traits(text):
    name, _, traits = text.partition(": ")
    return name, set(traits.split(", ")) - {""}


def is_ours(thing):
    return getattr(thing, "__module__", "").partition(".")[0] in PACKAGES


def arguments(name, function):
    parameters = inspect.signature(function).parameters.values()
    parameters = [parameter for parameter in parameters if parameter.name != "self"]
    for position, parameter in enumerate(parameters, 1):
        optional = parameter.default is not parameter.empty
        if parameter.kind is parameter.VAR_KEYWORD:
            yield f"{name}(**)"
        elif parameter.kind is parameter.VAR_POSITIONAL:
            yield line(f"{name}(*)", position)
        elif parameter.kind is parameter.KEYWORD_ONLY:
            yield line(f"{name}({parameter.name})", optional=optional)
        elif parameter.kind is parameter.POSITIONAL_ONLY:
            yield line(f"{name}({parameter.name}, /)", position, optional)
        else:
            yield line(f"{name}({parameter.name})", position, optional)


def own_names(cls):
    """What a class itself defines, without the methods that scikit-learn writes into it."""
    names = {*vars(cls), *inspect.get_annotations(cls)}
    return {name for name in names if not re.fullmatch(r"_.*|set_\w+_request", name)}


def members(cls):
    for base in filter(is_ours, cls.__mro__):
        for name in own_names(base):
            yield name, getattr(cls, name, None)


def fitted_attributes(cls):
    data = gct.simulate(n_samples=30, n_channels=20, random_state=0)
    fitted = cls().fit(data.X, data.y, standards=data.standards)
    return [name for name in vars(fitted) if not name.startswith("_")]


def class_lines(cls):
    tuple_fields = getattr(cls, "_fields", ()) if issubclass(cls, tuple) else ()
    positions = {name: position for position, name in enumerate(tuple_fields, 1)}
    for name, member in members(cls):
        yield line(f"{cls.__name__}.{name}", positions.get(name))
        if inspect.isfunction(member) or inspect.ismethod(member):
            yield from arguments(f"{cls.__name__}.{name}", member)
    if hasattr(cls, "fit"):
        yield from (f"{cls.__name__}.{name}" for name in fitted_attributes(cls))


def classes_in(annotation, namespace):
    if isinstance(annotation, str):
        annotation = eval(annotation, namespace)
    if inspect.isclass(annotation) and is_ours(annotation):
        yield annotation
    for part in get_args(annotation):
        yield from classes_in(part, namespace)


def with_results(things):
    """These functions and classes, and every class of ours that they or their methods return."""
    found, waiting = set(), list(things)
    while waiting:
        thing = waiting.pop()
        if thing in found:
            continue
        found.add(thing)
        if inspect.isclass(thing):
            for _, member in members(thing):
                function = inspect.unwrap(getattr(member, "fget", member))
                if inspect.isroutine(function) and is_ours(function):
                    waiting.append(function)
        else:
            waiting += classes_in(thing.__annotations__.get("return"), thing.__globals__)
    return found


def python_lines():
    exported = set()
    for package in PACKAGES:
        if (ROOT / package).is_dir():
            module = import_module(package)
            for name in module.__all__:
                if not name.startswith("_"):
                    yield f"{package}.{name}"
                    exported.add(getattr(module, name))
    for thing in exported:
        if not (inspect.isclass(thing) and issubclass(thing, Warning)):
            yield from arguments(thing.__name__, thing)
    classes = set(filter(inspect.isclass, with_results(exported)))
    for cls in classes:
        yield from class_lines(cls)
        for variant in set(filter(is_ours, cls.__subclasses__())) - classes:
            yield from (f"{variant.__name__}.{name}" for name in own_names(variant))


class Parsing(Exception):
    """Stops a command as it begins to parse, and carries its parser."""


def parser_of(module):
    def stop(parser, *_):
        raise Parsing(parser)

    with mock.patch("argparse.ArgumentParser.parse_args", stop), mock.patch("sys.argv", [module]):
        try:
            if module == "gct":
                runpy.run_module(module, run_name="__main__")
            else:
                import_module(module).main()
        except Parsing as stopped:
            return stopped.args[0]
    raise AssertionError(f"{module} parsed no arguments.")


def parser_lines(command, parser):
    """A user never types a positional argument's name, so it goes by its number."""
    yield command
    positionals = [action for action in parser._actions if not action.option_strings]
    for action in parser._actions:
        if isinstance(action.choices, dict):
            for name, subparser in action.choices.items():
                yield from parser_lines(f"{command} {name}", subparser)
            continue
        for flag in action.option_strings or [f"ARGUMENT{positionals.index(action) + 1}"]:
            yield line(f"{command} {flag}", optional=not action.required)
            yield from (f"{command} {flag}={choice}" for choice in action.choices or ())


def command_lines():
    for module in COMMANDS:
        if module == "gct":
            yield from parser_lines("$ gct", parser_of(module))
        elif (ROOT / "notebooks" / f"{module.replace('.', '/')}.py").exists():
            yield from parser_lines(f"$ python -m {module}", parser_of(module))


def make_lines():
    makefile = (ROOT / "Makefile").read_text(encoding="utf-8")
    for targets in re.findall(r"^([a-z][\w -]*):(?!=)", makefile, re.MULTILINE):
        yield from (f"$ make {target}" for target in targets.split())


def notebook_lines():
    for path in (ROOT / "notebooks").glob("*.ipynb"):
        yield path.name
        for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
            if "parameters" in cell["metadata"].get("tags", ()):
                for node in ast.walk(ast.parse("".join(cell["source"]))):
                    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                        yield f"{path.name} -p {node.id}"


def public_lines():
    return sorted({*python_lines(), *command_lines(), *make_lines(), *notebook_lines()})


if __name__ == "__main__":
    print(*public_lines(), sep="\n")
