"""An import hook that serves the table in `released`. Code that uses today's names never passes through it."""

import inspect
import sys
from collections.abc import Callable, Sequence
from functools import cache, wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from customers.common import released
from customers.common.released import ARGUMENTS, DROPPED_ARGUMENTS, MEMBERS, MOVED, MOVED_PACKAGES, RENAMED

_WITH_OLD_NAMES = {*MOVED, *RENAMED, *(path.rpartition(".")[0] for path in MEMBERS)}
_ORIGINALS: dict[tuple[ModuleType, str], Any] = {}


def keep_old_names() -> None:
    sys.meta_path.insert(0, _Finder())
    released.__class__ = _WithOldNames


@cache
def homes_of(module: str) -> list[str]:
    """Where an old module's names now live. It is empty for a module that has not moved."""
    package, _, last = module.rpartition(".")
    if module not in MOVED and package in MOVED_PACKAGES and find_spec(home := f"{MOVED_PACKAGES[package]}.{last}"):
        return [home]
    return MOVED.get(module, [])


class _Finder(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, path: Sequence[str] | None, *_: Any, **__: Any) -> ModuleSpec | None:
        if fullname in _WITH_OLD_NAMES and (spec := PathFinder.find_spec(fullname, path)) and spec.origin:
            spec.loader = _AddsOldNames(fullname, spec.origin)
            return spec
        if fullname in MOVED or fullname in MOVED_PACKAGES or homes_of(fullname):
            return ModuleSpec(fullname, self, is_package=not homes_of(fullname))
        return None

    def exec_module(self, module: ModuleType) -> None:
        """An old path has no code of its own."""
        module.__class__ = _WithOldNames


class _AddsOldNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        module.__class__ = _WithOldNames
        for path, members in MEMBERS.items():
            home, _, name = path.rpartition(".")
            if home == module.__name__:
                _add_members(getattr(module, name), members)


class _WithOldNames(ModuleType):
    """An old name holds nothing of its own, so that setting it sets the name that the product reads."""

    def __getattr__(self, name: str) -> Any:
        if name == "__all__" and homes_of(self.__name__):
            return [name for name in dir(self) if not name.startswith("_")]
        if place := _place(self, name):
            return _with_old_arguments(getattr(*place))
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")

    def __setattr__(self, name: str, value: Any) -> None:
        # Importing a module sets it on its package.
        if not isinstance(value, ModuleType) and (place := _place(self, name)):
            _ORIGINALS.setdefault(place, getattr(*place))
            setattr(*place, getattr(value, "_takes_new_arguments", value))
        else:
            super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        """This is how `mock.patch` undoes a patch to a name that an object does not itself hold."""
        if place := _place(self, name):
            setattr(*place, _ORIGINALS.pop(place, getattr(*place)))
        else:
            super().__delattr__(name)

    def __dir__(self) -> list[str]:
        homes = [self, *map(import_module, homes_of(self.__name__))]
        return sorted({name for home in homes for name in (*vars(home), *RENAMED.get(home.__name__, ()))})


def _place(module: ModuleType, name: str) -> tuple[ModuleType, str] | None:
    """The module and name that an old name stands for."""
    if name.startswith("__") or name in vars(module):
        return None
    # A package that has taken an old module's path must not import its homes just to look for one of its own modules.
    if PathFinder.find_spec(name, vars(module).get("__path__", [])):
        return None
    for home in (module, *map(import_module, homes_of(module.__name__))):
        elsewhere, _, new = RENAMED.get(home.__name__, {}).get(name, name).rpartition(".")
        if new in vars(found := import_module(elsewhere) if elsewhere else home):
            return found, new
    return None


def _add_members(cls: type, members: dict[str, str]) -> None:
    for old, new in members.items():
        setattr(cls, old, _old_member(cls, new))
    if not issubclass(cls, tuple) and "__init__" in vars(cls):
        arguments = ARGUMENTS | members
        type.__setattr__(cls, "__init__", _renaming(vars(cls)["__init__"], arguments))


def _old_member(cls: type, new: str) -> Any:
    if "." in new:
        return property(lambda self: resolve_name(new)(self))
    if inspect.isfunction(method := vars(cls).get(new)):
        return _with_old_arguments(method)
    return property(lambda self: getattr(self, new), lambda self, value: setattr(self, new, value))


def _with_old_arguments(found: Any) -> Any:
    return _old_function(found) if inspect.isfunction(found) else found


@cache
def _old_function(function: Callable[..., Any]) -> Callable[..., Any]:
    return _renaming(function, ARGUMENTS)


def _renaming(function: Callable[..., Any], arguments: dict[str, str]) -> Callable[..., Any]:
    signature = inspect.signature(function)
    renamed = {old: new for old, new in arguments.items() if new in signature.parameters}
    dropped = DROPPED_ARGUMENTS.get(f"{function.__module__}.{function.__name__}")
    if not (renamed or dropped):
        return function

    @wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        given = {renamed.get(name, name): value for name, value in kwargs.items() if name != dropped}
        return function(*(args[: len(signature.parameters)] if dropped else args), **given)

    old_names = {new: old for old, new in renamed.items()}
    parameters = [each.replace(name=old_names.get(name, name)) for name, each in signature.parameters.items()]
    if dropped:
        parameters.append(inspect.Parameter(dropped, inspect.Parameter.POSITIONAL_OR_KEYWORD, default=()))
    vars(call).update(__signature__=signature.replace(parameters=parameters), _takes_new_arguments=function)
    return call
