"""Loading plugins: files, modules, and the entry-point group `variatebench.plugins`."""

import ast
import contextlib
import hashlib
import importlib
import importlib.machinery
import importlib.util
import sys
import traceback
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import metadata
from pathlib import Path
from types import ModuleType

from variatebench.generators._registry import USER, Case
from variatebench.validators._data.errors import UsageError

GROUP = "variatebench.plugins"


def load_plugins(plugins: Iterable[str]) -> list[Case]:
    """Import the installed plugins and these; return the cases that these registered."""
    _load_installed()
    modules = {name for plugin in plugins for name in modules_of(plugin)}
    return [case for case in USER if case.module in modules]


def is_file(plugin: str) -> bool:
    return plugin.endswith(".py") or Path(plugin).name != plugin or Path(plugin).is_file()


def modules_of(plugin: str) -> frozenset[str]:
    """Import `plugin`; return its module's name and those of the modules that it brought in."""
    if is_file(plugin) and not Path(plugin).is_file():
        raise UsageError(f"the plugin file {plugin} does not exist")
    return _load(plugin, Path(plugin).resolve() if is_file(plugin) else Path.cwd())


@cache
def _load(plugin: str, place: Path) -> frozenset[str]:
    before = set(sys.modules)
    with _importing(plugin):
        # As for a script, its neighbours can be imported; unlike there, they shadow nothing.
        sys.path.append(str(place.parent if is_file(plugin) else place))
        if not is_file(plugin):
            module = importlib.import_module(plugin)
        else:
            sys.path.append(str(_root(place)))
            module = _import_member(place) if _levels_up(place) else _import_file(place)
    inside = {name for name in sys.modules if name.startswith(f"{module.__name__}.")}
    return frozenset({module.__name__, *inside, *(set(sys.modules) - before)})


def _levels_up(path: Path) -> int:
    """The most dots in any of the file's relative imports."""
    nodes = ast.walk(ast.parse(path.read_bytes(), str(path)))
    return max((node.level for node in nodes if isinstance(node, ast.ImportFrom)), default=0)


def _root(path: Path) -> Path:
    """The folder that holds the file's outermost package, which may lack an `__init__.py`."""
    root = path.parents[min(_levels_up(path), len(path.parents) - 1)]
    while (root / "__init__.py").is_file() and root != root.parent:
        root = root.parent
    return root


def _import_member(path: Path) -> ModuleType:
    """Import a file as a part of its package."""
    root = _root(path)
    name, *inner = path.relative_to(root).with_suffix("").parts
    folder = root / name
    taken = importlib.util.find_spec(name) if name.isidentifier() else None
    places = (taken.submodule_search_locations if taken else None) or ()
    if folder not in (Path(place).resolve() for place in places):
        name = _unique_name(folder)
        if name not in sys.modules:
            spec = importlib.machinery.ModuleSpec(name, None, is_package=True)
            if (folder / "__init__.py").is_file():
                spec = importlib.util.spec_from_file_location(name, folder / "__init__.py") or spec
            spec.submodule_search_locations = [str(folder)]
            sys.modules[name] = importlib.util.module_from_spec(spec)
            if spec.origin and spec.loader:
                spec.loader.exec_module(sys.modules[name])
    return importlib.import_module(".".join([name, *inner]).removesuffix(".__init__"))


def _unique_name(path: Path) -> str:
    return f"{path.stem.replace('.', '_')}_{hashlib.sha256(bytes(path)).hexdigest()[:8]}"


def _import_file(path: Path) -> ModuleType:
    name = path.stem
    taken = importlib.util.find_spec(name) if name.isidentifier() and name != "__main__" else None
    if taken is not None and taken.origin and Path(taken.origin).resolve() == path:
        return importlib.import_module(name)
    name = _unique_name(path)
    if name not in sys.modules:
        loader = importlib.machinery.SourceFileLoader(name, str(path))
        spec = importlib.util.spec_from_loader(name, loader)
        assert spec is not None
        sys.modules[name] = importlib.util.module_from_spec(spec)
        loader.exec_module(sys.modules[name])
    return sys.modules[name]


@cache
def _load_installed() -> None:
    for entry in metadata.entry_points(group=GROUP):
        with _importing(f"{entry.name} (installed, {entry.value})"):
            entry.load()


@contextlib.contextmanager
def _importing(plugin: str) -> Iterator[None]:
    """Turn any failure into one line, and keep what the plugin prints off standard output."""
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    except (Exception, SystemExit) as error:
        cause = str(error) if isinstance(error, UsageError) else f"{type(error).__name__}: {error}"
        frames = traceback.extract_tb(error.__traceback__)
        tops = [frame for frame in frames if frame.name == "<module>"]
        place = f" ({Path(tops[-1].filename).name}, line {tops[-1].lineno})" if tops else ""
        raise UsageError(f"the plugin {plugin} failed to import{place}: {cause}") from None


def place_in_sources(plugin: str) -> str:
    """A plugin file's own key in its `sources`; empty for a module's name."""
    path = Path(plugin).resolve()
    return path.relative_to(_root(path)).as_posix() if is_file(plugin) else ""


def sources(plugin: str) -> dict[str, bytes]:
    """The plugin's own source files, by their paths relative to its folder, or its package's."""
    root = _root(Path(plugin).resolve()) if is_file(plugin) else Path.cwd()
    files = (getattr(sys.modules.get(name), "__file__", None) for name in modules_of(plugin))
    paths = sorted(Path(file).resolve() for file in files if file and file.endswith(".py"))
    return {
        path.relative_to(root).as_posix(): path.read_bytes()
        for path in paths
        if path.is_relative_to(root) and "site-packages" not in path.relative_to(root).parts
    }
