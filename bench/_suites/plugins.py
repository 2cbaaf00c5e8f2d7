"""Loading plugins: files, modules, and the entry-point group `variatebench.plugins`."""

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
        module = _import_file(place) if is_file(plugin) else importlib.import_module(plugin)
    inside = {name for name in sys.modules if name.startswith(f"{module.__name__}.")}
    return frozenset({module.__name__, *inside, *(set(sys.modules) - before)})


def _import_file(path: Path) -> ModuleType:
    name = path.stem
    taken = importlib.util.find_spec(name) if name.isidentifier() and name != "__main__" else None
    if taken is not None and taken.origin and Path(taken.origin).resolve() == path:
        return importlib.import_module(name)
    name = f"{path.stem.replace('.', '_')}_{hashlib.sha256(bytes(path)).hexdigest()[:8]}"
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


def sources(plugin: str) -> dict[str, bytes]:
    """The plugin's own source files, by their paths relative to its folder."""
    root = Path(plugin).resolve().parent if is_file(plugin) else Path.cwd()
    files = (getattr(sys.modules.get(name), "__file__", None) for name in modules_of(plugin))
    paths = sorted(Path(file).resolve() for file in files if file and file.endswith(".py"))
    return {
        path.relative_to(root).as_posix(): path.read_bytes()
        for path in paths
        if path.is_relative_to(root) and "site-packages" not in path.relative_to(root).parts
    }
