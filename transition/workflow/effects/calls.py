"""Storing a call of a workflow function as JSON, and making it again."""

import inspect
from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any, get_type_hints

import msgspec
from django.apps import apps
from django.db import models

from customers.actors import Actor
from customers.common.errors import Refusal
from transition.workflow.effects.effect import Call


def describe(function: Callable[..., Any], title: str, arguments: dict[str, Any]) -> Call:
    """Its reason is the argument of that name, or that field of an argument."""
    given = {name: value for name, value in arguments.items() if name != "actor"}
    reasons = (value if name == "reason" else getattr(value, "reason", "") for name, value in given.items())
    path = f"{function.__module__}.{function.__name__}"
    stored = msgspec.to_builtins(given, enc_hook=_encode)
    key_order = {name: list(value) for name, value in stored.items() if isinstance(value, dict)}
    return Call(path, title, stored, next(filter(None, reasons), ""), key_order)


def make_again(call: Call, actor: Actor) -> Any:
    function = resolve_name(call.function)
    types = get_type_hints(inspect.unwrap(function))
    ordered = {name: {key: call.arguments[name][key] for key in keys} for name, keys in call.key_order.items()}
    stored = call.arguments | ordered
    given = {name: msgspec.convert(value, types[name], dec_hook=_decode) for name, value in stored.items()}
    return function(actor=actor, **given)


def _encode(value: Any) -> Any:
    if isinstance(value, models.Model):
        return [value._meta.label, value.pk]
    raise NotImplementedError(f"A change cannot store a {type(value).__name__}.")


def _decode(_: type, value: Any) -> Any:
    model = apps.get_model(value[0])
    if (row := model._default_manager.filter(pk=value[1]).first()) is None:
        raise Refusal(f"The {model._meta.verbose_name} has since been removed.")
    return row
