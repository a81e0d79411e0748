"""Every name, argument, flag and notebook parameter of a release keeps working.

``version_1.txt`` lists 84b93e6, where every name without an underscore was public, by its module.
``version_2.txt`` lists 5068765, by the paths of ``dl``. Run as a program, this prints such a list
for the library that Python imports.
"""

import argparse
import ast
import inspect
import json
import textwrap
from functools import cache, cached_property, reduce
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pytest

import drought_lib as dl
from drought_lib.cli.main import parser
from drought_lib.locations import SOURCES

HERE = Path(__file__).parent
PLAIN = (int, float, str, bool, tuple, type(None))
# These defaults gave a wrong score for Palmer's indices, or no fit, so the data settle them.
CORRECTED = {
    "evaluation.probabilities:verify: drought has another default",
    "evaluation.probabilities:reliability: drought has another default",
    "models.anfis:Anfis: sets has another default",
}
# This default has grown at its end, which test_formats.py holds.
CORRECTED |= {"dl.BacktestResult.scores: scores has another default"}
# What the manual names, and no __init__.pyi lists.
IN_THE_MANUAL = [
    "dl.records.reading.ReadOptions",
    "dl.records.reading.read_record",
    "dl.studies.front_matter",
    "dl.models.Forecaster._fit",
    "dl.Forecaster._fit",
]
# Tables whose keys a user types.
TABLES = [
    "dl.models.MODELS",
    "dl.plots.COLOURS",
    "dl.records.datasets.DATASETS",
    "dl.records.reading.units.UNITS",
]


def defined(body):
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
            if isinstance(node, ast.ClassDef):
                methods = (each.name for each in node.body if isinstance(each, ast.FunctionDef))
                yield from (f"{node.name}.{name}" for name in methods)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                yield from (each.id for each in ast.walk(target) if isinstance(each, ast.Name))


def find(name):
    module, _, path = name.partition(":")
    return reduce(getattr, path.split("."), import_module(f"drought_lib.{module}"))


def arguments(thing):
    """Each as name, *name or **name, with a colon first if by keyword only, then its default."""
    if not inspect.isroutine(inspect.unwrap(thing)) and not inspect.isclass(thing):
        return []
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return []
    marks = {"KEYWORD_ONLY": ":", "VAR_POSITIONAL": "*", "VAR_KEYWORD": "**"}
    return [
        marks.get(each.kind.name, "")
        + each.name
        + ("" if each.default is each.empty else "=")
        + (repr(each.default).replace(" ", "") if isinstance(each.default, PLAIN) else "")
        for each in parameters
    ]


def flags(command, path="drought"):
    yield path, [flag for action in command._actions for flag in action.option_strings]
    for action in command._actions:
        if isinstance(action.choices, dict):
            for name, inner in action.choices.items():
                yield from flags(inner, f"{path}-{name}")


def options():
    """The flags of each command, and the parameters of each notebook."""
    found = dict(flags(parser()))
    for path in sorted((SOURCES / "notebooks").glob("*.ipynb")):
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        (cell,) = (each for each in cells if "parameters" in each["metadata"].get("tags", []))
        found[path.name] = list(defined(ast.parse("".join(cell["source"])).body))
    return found


def breaks(released, now):
    """Why a call that suited the released arguments might not suit these."""
    by_name = {each.lstrip(":").partition("=")[0]: each for each in now}
    for place, old in enumerate(released):
        name, optional, default = old.lstrip(":").partition("=")
        new = by_name.pop(name, None)
        if new is None:
            yield f"{name} is gone"
        elif old[0] not in ":*" and (new[0] == ":" or now.index(new) != place):
            yield f"{name} has moved"
        elif optional and ("=" not in new or default not in ("", new.partition("=")[2])):
            yield f"{name} has another default"
    yield from (f"{new} is required" for new in by_name.values() if not {"=", "*"} & set(new))


def test_version_1_keeps_working():
    today, broken = options(), []
    for line in (HERE / "version_1.txt").read_text(encoding="utf-8").splitlines():
        name, *released = line.split()
        if ":" not in name:
            broken += [f"{name}: {each} is gone" for each in set(released) - set(today[name])]
            continue
        try:
            broken += [f"{name}: {why}" for why in breaks(released, arguments(find(name)))]
        except (ImportError, AttributeError):
            broken.append(f"{name} is gone")
    assert sorted(set(broken) - CORRECTED) == []


def reach(path, root=dl):
    """What a path such as dl.models.Arima leads to, importing modules on the way."""
    for name in path.split(".")[1:]:
        if inspect.ismodule(root) and not hasattr(root, name):
            root = import_module(f"{root.__name__}.{name}")
        else:
            root = getattr(root, name)
    return root


@cache
def members(kind):
    """The methods, properties and fields that our own code gives a class and its instances."""
    found = set()
    for base in kind.__mro__:
        if base.__module__ == kind.__module__ or base.__module__.startswith("drought_lib"):
            found |= {*vars(base), *inspect.get_annotations(base)}
            for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(base)))):
                if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                    found |= {node.attr} if ast.unparse(node.value) == "self" else set()
    # scikit-learn writes the methods set_..._request into every estimator.
    return sorted(name for name in found if name[0] != "_" and not name.endswith("_request"))


def describe(path, root=dl):
    """``value``; or ``call`` and the arguments; or ``keys`` and the keys."""
    parent, _, name = path.rpartition(".")
    owner = reach(parent, root)
    if inspect.isclass(owner) and name in members(owner):
        member = getattr(owner, name, None)
        if not inspect.isroutine(member) or isinstance(member, cached_property):
            return ["value"]
    thing = reach(path, root)
    if path in TABLES:
        return ["keys", *(str(key).replace(" ", "_") for key in thing)]
    return ["call", *arguments(thing)] if callable(thing) else ["value"]


def public(package=dl, path="dl"):
    """The path of every name in an __init__.pyi, and of its classes' members."""
    for name in package.__all__:
        thing = getattr(package, name)
        if inspect.ismodule(thing):
            yield from public(thing, f"{path}.{name}")
            continue
        yield f"{path}.{name}"
        if inspect.isclass(thing):
            yield from (f"{path}.{name}.{member}" for member in members(thing))


def name_breaks(line, root=dl):
    path, kind, *released = line.split()
    try:
        kind_now, *now = describe(path, root)
    except (ImportError, AttributeError):
        return [f"{path} is gone"]
    if kind_now != kind:
        return [f"{path} was a {kind}, and is a {kind_now}"]
    if kind == "keys":
        return [f"{path}: {key} is gone" for key in released if key not in now]
    return [f"{path}: {why}" for why in breaks(released, now)]


def command_lines(command, path="drought"):
    """For each flag or place: the fewest and most values, whether it is needed, its choices."""
    places = iter(range(1, 100))
    for action in command._actions:
        if isinstance(action.choices, dict):
            for name, inner in action.choices.items():
                yield from command_lines(inner, f"{path}-{name}")
            continue
        counts = {None: (1, 1), "?": (0, 1), "*": (0, 99), "+": (1, 99)}
        fewest, most = counts.get(action.nargs, (action.nargs, action.nargs))
        repeats = isinstance(action, argparse._AppendAction)
        for name in action.option_strings or [f"#{next(places)}"]:
            yield " ".join(
                [path, name, str(fewest), str(most)]
                + ["required" if action.required else "repeats" if repeats else "optional"]
                + [str(choice) for choice in action.choices or ()]
            )


def command_breaks(released, today):
    """Why a command line that suited the released arguments might not suit these."""
    old, new = (
        {(command, name): rest for command, name, *rest in map(str.split, lines)}
        for lines in (released, today)
    )
    for key, (fewest, most, use, *choices) in old.items():
        name = " ".join(key)
        if key not in new:
            yield f"{name} is gone"
            continue
        fewest_now, most_now, use_now, *choices_now = new[key]
        if int(fewest_now) > int(fewest) or int(most_now) < int(most):
            yield f"{name} takes another number of values"
        if use_now != use and (use == "repeats" or use_now == "required"):
            yield f"{name} was {use}, and is {use_now}"
        if choices_now and not (choices and set(choices) <= set(choices_now)):
            yield f"{name} has fewer choices"
    commands = {command for command, _ in old}
    for key in new.keys() - old.keys():
        if key[0] in commands and new[key][2] == "required":
            yield f"{' '.join(key)} is required"


def version_2(start):
    lines = (HERE / "version_2.txt").read_text(encoding="utf-8").splitlines()
    found = [line for line in lines if line.startswith(start)]
    assert found
    return found


def test_version_2_keeps_its_names():
    broken = {why for line in version_2("dl.") for why in name_breaks(line)}
    assert sorted(broken - CORRECTED) == []
    # A package that the stub no longer lists is still reached above, once anything has imported it.
    assert {line.split()[0].split(".")[1] for line in version_2("dl.")} <= set(dl.__all__)


def test_version_2_keeps_its_commands():
    assert sorted(set(command_breaks(version_2("drought"), command_lines(parser())))) == []


def test_version_2_keeps_its_notebook_parameters():
    today = options()
    for _, name, *released in map(str.split, version_2("notebook ")):
        assert set(released) <= set(today[name]), name


def test_every_model_in_the_first_table_needs_no_extra():
    first = find("models.registry:MODELS")
    assert len(first) == 12 and not {"lstm", "chronos"} & set(first)
    assert [find("models.registry:make")(name).name for name in first] == list(first)


def test_released_classes_are_still_of_their_kind():
    assert issubclass(dl.InputError, ValueError)
    assert issubclass(dl.RecordWarning, UserWarning)
    assert dl.Forecaster is dl.models.Forecaster


@pytest.mark.parametrize(
    "now", ["b=1 a :c=2", "a b=1", "a b=2 :c=2", "a b :c=2", "a :b=1 :c=2", "a b=1 :c=2 :d"]
)
def test_each_break_of_a_signature_is_seen(now):
    released = ["a", "b=1", ":c=2"]
    assert list(breaks(released, now.split()))
    assert not list(breaks(released, ["a=0", "b=1", "c=2", ":d=3", "**more"]))


class Result:
    label: str

    def __init__(self, table):
        self.table = table

    @property
    def size(self):
        return len(self.table)

    def head(self, rows=5):
        return self.table[:rows]


@pytest.mark.parametrize(
    ("kept", "broken"),
    [
        ("dl.Result call table", "dl.Outcome call table"),
        ("dl.Result call table", "dl.Result call table index=None"),
        ("dl.Result.table value", "dl.Result.rows value"),
        ("dl.Result.label value", "dl.Result.label call self"),
        ("dl.Result.size value", "dl.Result.size call self"),
        ("dl.Result.head call self rows=5", "dl.Result.head value"),
        ("dl.Result.head call self rows=5", "dl.Result.head call self rows=10"),
        ("dl.models.MODELS keys svr", "dl.models.MODELS keys svr arima"),
    ],
)
def test_each_break_of_a_name_is_seen(kept, broken):
    root = SimpleNamespace(Result=Result, models=SimpleNamespace(MODELS={"svr": 1, "ann": 2}))
    assert not name_breaks(kept, root)
    assert name_breaks(broken, root)


@pytest.mark.parametrize(
    "change",
    [
        {"file": {}},
        {"file": None},
        {"other": {}},
        {"--index": None},
        {"--index": {"choices": ["spi"]}},
        {"--index": {"choices": ["spi", "spei"], "required": True}},
        {"--site": {}},
        {"--site": {"action": "append", "choices": ["Lamar"]}},
        {"--events": {}},
        {"--new": {"required": True}},
    ],
    ids=str,
)
def test_each_break_of_a_command_is_seen(change):
    def lines(changes):
        top = argparse.ArgumentParser()
        command = top.add_subparsers().add_parser("index")
        released = {
            "file": {"nargs": "+"},
            "--index": {"choices": ["spi", "spei"]},
            "--site": {"action": "append"},
            "--events": {"action": "store_true"},
        }
        for name, settings in (released | changes).items():
            if settings is not None:
                command.add_argument(name, **settings)
        return list(command_lines(top))

    wider = {"--index": {"choices": ["spi", "spei", "z"], "action": "append"}, "--new": {}}
    assert not list(command_breaks(lines({}), lines(wider)))
    assert list(command_breaks(lines({}), lines(change)))


if __name__ == "__main__":
    for path in dict.fromkeys([*public(), *IN_THE_MANUAL, *TABLES]):
        print(path, *describe(path))
    print(*command_lines(parser()), sep="\n")
    for name, found in options().items():
        if name.endswith(".ipynb"):
            print("notebook", name, *found)
