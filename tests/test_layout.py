"""Imports run one way and in no circle, wherever in a file they stand."""

import ast
import graphlib
import re
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "validators": {"validators"},
    "generators": {"validators", "generators"},
    "reports": {"validators", "reports"},
    "bench": {"validators", "generators", "reports", "bench"},
}


def module_of(path):
    layer, *rest = path.relative_to(ROOT).with_suffix("").parts
    parts = ["variatebench", *([] if layer == "bench" else [layer]), *rest]
    return ".".join(parts).removesuffix(".__init__")


FILES = {module_of(path): path for layer in MAY_IMPORT for path in (ROOT / layer).rglob("*.py")}


def imported(source):
    """The modules that `source` names, also inside functions and for type checking."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "a relative import"
            for alias in node.names:
                whole = f"{node.module}.{alias.name}"
                yield whole if whole in FILES else node.module


IMPORTS = {name: set(imported(path.read_text(encoding="utf-8"))) for name, path in FILES.items()}


def layer_of(module):
    return FILES[module].relative_to(ROOT).parts[0]


def room_of(module):
    return FILES[module].relative_to(ROOT).parts[:2]


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_run_one_way(layer):
    for module in (module for module in FILES if layer_of(module) == layer):
        for name in IMPORTS[module]:
            top = name.partition(".")[0]
            assert top not in MAY_IMPORT, module
            assert top != "variatebench" or layer_of(name) in MAY_IMPORT[layer], (module, name)
            if layer in ("validators", "generators"):
                assert top not in ("matplotlib", "jinja2", "pandas", "pathlib"), module


@pytest.mark.parametrize("unit", [str, room_of])
def test_no_modules_and_no_rooms_import_each_other_in_a_circle(unit):
    graph = graphlib.TopologicalSorter()
    for module, names in IMPORTS.items():
        graph.add(unit(module), *{unit(name) for name in names if name in FILES} - {unit(module)})
    graph.prepare()


def test_an_import_inside_a_function_counts():
    source = "def late():\n    from variatebench.reports import _run"
    assert list(imported(source)) == ["variatebench.reports._run"]


def test_the_catalogue_takes_its_claims_from_the_public_interface():
    catalogue = (IMPORTS[m] for m in FILES if layer_of(m) == "generators" and "registry" not in m)
    rooms = {room_of(name)[1] for names in catalogue for name in names if ".validators" in name}
    assert rooms <= {"__init__.py", "_data", "_laws"}


def test_validators_read_nothing_that_a_plugin_may_not():
    for path in (ROOT / "validators").rglob("*.py"):
        found = re.findall(r"(?:claim|sample)\._[a-z]\w*|claim: Any", path.read_text("utf-8"))
        assert not found, path


def test_pyproject_lists_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    files = [*FILES.values(), *(ROOT / "reports").rglob("*.j2")]
    assert set(listed["packages"]) == {module_of(f.with_name("__init__.py")) for f in files}
