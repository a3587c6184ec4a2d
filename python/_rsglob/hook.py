"""Registers the Pyomo plugin as soon as `pyomo.environ` has been imported.

Pyomo has no entry point for solvers, and for a name that it does not know it takes its generic ASL plugin, which drops
the bound. So `rsglob_pyomo.pth` installs this watcher when Python starts. It must stay cheap, and import nothing until then.
"""

from __future__ import annotations

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from importlib.machinery import ModuleSpec
    from types import ModuleType
    from typing import Any

_WATCHED = "pyomo.environ"


class _Watcher:
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name != _WATCHED:
            return None
        for finder in sys.meta_path[sys.meta_path.index(self) + 1 :]:
            if hasattr(finder, "find_spec") and (spec := finder.find_spec(name, path, target)):
                if spec.loader is not None:
                    _register_after(spec.loader)
                return spec
        return None


_WATCHER = _Watcher()


def install() -> None:
    if _WATCHER not in sys.meta_path:
        sys.meta_path.insert(0, _WATCHER)


def _register_after(loader: Any) -> None:
    execute = loader.exec_module

    def exec_module(module: ModuleType) -> None:
        execute(module)
        if module.__name__ == _WATCHED:
            _register()

    loader.exec_module = exec_module


def _register() -> None:
    try:
        from .pyomo.registration import register

        register()
    # Whatever goes wrong here, Pyomo must still work with other solvers.
    except Exception as error:  # noqa: BLE001
        import warnings

        warnings.warn(f"rsglob's plugin does not fit this Pyomo: {error!r}", RuntimeWarning, stacklevel=1)
