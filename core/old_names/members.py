"""Methods and attributes that were renamed, or that moved from a class to one of its parts.

An object holds its part `auditor` in that attribute, and its class names the part's class in `auditor_class`.
"""

import functools
import inspect
from types import ModuleType
from typing import Any

from core.old_names.table import MEMBERS, warn


class OldMember:
    def __init__(self, name: str, new_place: str) -> None:
        self.name = name
        self.new_place = new_place
        self.part, _, self.new_name = new_place.rpartition(".")

    def __get__(self, instance: Any, owner: type) -> Any:
        warn(f"{owner.__name__}.{self.name}", f"{owner.__name__}.{self.new_place}", stacklevel=2)
        if not self.part:
            return getattr(owner if instance is None else instance, self.new_name)
        # From the part's class, past any override that was adopted: that override may be calling `super()`.
        found = getattr(getattr(owner, f"{self.part}_class"), self.new_name)
        if not inspect.isfunction(found):
            return found

        @functools.wraps(found)
        def on_the_part(whole: Any, *arguments: Any, **keywords: Any) -> Any:
            return found(getattr(whole, self.part), *arguments, **keywords)

        return on_the_part.__get__(instance, owner)


def add_to_classes_of(module: ModuleType) -> None:
    for place, moved in MEMBERS.items():
        module_name, _, class_name = place.partition(":")
        if module_name == module.__name__:
            for name, new_place in moved.items():
                setattr(getattr(module, class_name), name, OldMember(name, new_place))


def adopt_overrides(whole: Any) -> None:
    """Hands each part whatever a subclass, written before the parts existed, overrides under an old name."""
    for base in type(whole).__mro__:
        for name, old in vars(base).items():
            if isinstance(old, OldMember) and old.part and inspect.getattr_static(whole, name) is not old:
                setattr(getattr(whole, old.part), old.new_name, getattr(whole, name))
