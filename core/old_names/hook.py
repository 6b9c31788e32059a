"""The import hook that serves modules which are gone, and names which have left a module that is not."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from core.old_names import members
from core.old_names.table import MEMBERS, MODULES, NAMES, warn

WATCHED = {*MODULES, *NAMES, *(place.partition(":")[0] for place in MEMBERS)}
# By old module and name: the values that have been set over.
_replaced: dict[tuple[str, str], list[Any]] = defaultdict(list)


class ModuleWithOldNames(ModuleType):
    """Setting an old name sets the new one, so that a program's patches still take effect."""

    def __getattr__(self, name: str) -> Any:
        if name == "__all__" and self.__name__ in MODULES:
            return [each for each in dir(self) if not each.startswith("_")]
        if f"{self.__name__}.{name}" in MODULES:
            return import_module(f"{self.__name__}.{name}")
        if (place := _new_place(self, name)) is None:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        module, new_name = place
        found = getattr(module, new_name)
        warn(f"{self.__name__}.{name}", f"{module.__name__}.{new_name}", stacklevel=2)
        return found

    def __setattr__(self, name: str, value: Any) -> None:
        # The import system sets each submodule on its package.
        if not isinstance(value, ModuleType) and (place := _new_place(self, name)):
            _replaced[self.__name__, name].append(getattr(*place, None))
            setattr(*place, value)
        else:
            super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        # Patching tools undo a patch by deleting it, if the name was not in the module's own dictionary.
        if (place := _new_place(self, name)) and _replaced[self.__name__, name]:
            setattr(*place, _replaced[self.__name__, name].pop())
        else:
            super().__delattr__(name)

    def __dir__(self) -> list[str]:
        if self.__name__ not in MODULES:
            return list(super().__dir__())
        return [*NAMES.get(self.__name__, ()), *dir(import_module(MODULES[self.__name__]))]


def _new_place(old: ModuleType, name: str) -> tuple[ModuleType, str] | None:
    if name.startswith("__") or name in vars(old):
        return None
    if place := NAMES.get(old.__name__, {}).get(name):
        module, _, new_name = place.partition(":")
        return import_module(module), new_name
    if successor := MODULES.get(old.__name__):
        return import_module(successor), name
    return None


class _GoneLoader(Loader):
    def exec_module(self, module: ModuleType) -> None:
        warn(module.__name__, MODULES[module.__name__], stacklevel=2)
        module.__class__ = ModuleWithOldNames


class _LivingLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        members.add_to_classes_of(module)
        if module.__name__ in NAMES:
            module.__class__ = ModuleWithOldNames


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in WATCHED:
            return None
        if name in MODULES:
            is_package = any(each.startswith(f"{name}.") for each in MODULES)
            return ModuleSpec(name, _GoneLoader(), is_package=is_package)
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin:
            spec.loader = _LivingLoader(name, spec.origin)
        return spec


def install() -> None:
    sys.meta_path.insert(0, _Finder())
