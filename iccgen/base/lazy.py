"""Attributes that are computed on first use, once, however many threads ask."""

import threading
from collections.abc import Callable
from typing import Any, Generic, Self, TypeVar, overload

_Value = TypeVar("_Value")


class locked_cached_property(Generic[_Value]):
    """Like `functools.cached_property`, with a lock for each object while its value is made.

    That one has no lock from Python 3.12 on, and before it one lock for all of a class's objects.
    The locks are kept here and not on the objects, which can therefore be copied and pickled.
    """

    def __init__(self, func: Callable[[Any], _Value]) -> None:
        self.func, self.__doc__ = func, func.__doc__
        self._locks: dict[int, threading.RLock] = {}

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    @overload
    def __get__(self, instance: None, owner: type | None = None) -> Self: ...
    @overload
    def __get__(self, instance: object, owner: type | None = None) -> _Value: ...
    def __get__(self, instance: object, owner: type | None = None) -> Self | _Value:
        if instance is None:
            return self
        attributes = vars(instance)
        with self._locks.setdefault(id(instance), threading.RLock()):
            if self._name not in attributes:
                attributes[self._name] = self.func(instance)
            # Only now: after an error, those who wait and those who come later need one lock.
            self._locks.pop(id(instance), None)
        return attributes[self._name]
