"""A dataclass field that may be given as a function, to be called when it is first read."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class Deferred(Generic[Value]):
    """The field's descriptor, with its default. A function that pickles keeps its owner so."""

    def __init__(self, default: Value | Callable[[], Value]) -> None:
        self._default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, instance: object, value: Value | Callable[[], Value]) -> None:
        vars(instance)[self._name] = value

    def __get__(self, instance: Any, owner: type | None = None) -> Value:
        if instance is None:
            return self._default  # type: ignore[return-value]
        value = vars(instance).get(self._name, self._default)
        if callable(value):
            value = vars(instance)[self._name] = value()
        return value  # type: ignore[no-any-return,unused-ignore]
