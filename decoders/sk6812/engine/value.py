"""What `dataclasses` and `functools.cached_property` would give, if Python 3.4 had them."""

from copy import copy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from functools import cached_property as lazy  # novermin
    from typing import Any, TypeVar  # novermin

    Same = TypeVar("Same", bound="Value")
else:

    class lazy:
        """A property that is worked out once, when it is first read."""

        def __init__(self, compute):
            self._compute = compute
            self.__doc__ = compute.__doc__

        def __get__(self, instance, owner=None):
            if instance is None:
                return self
            value = instance.__dict__[self._compute.__name__] = self._compute(instance)
            return value


__all__ = ["Value", "lazy"]


class Value:
    """A record whose attributes are set once. Two are equal if their attributes are."""

    # The attributes that `repr` shows.
    shown = ()  # type: tuple[str, ...]

    def __setattr__(self, name: "str", value: "object") -> None:
        if name in self.__dict__:
            raise AttributeError("a {} cannot be altered".format(type(self).__name__))
        self.__dict__[name] = value

    def replace(self: "Same", **changes: "Any") -> "Same":
        """A copy in which some attributes have other values."""
        unknown = set(changes) - set(self.__dict__)
        if unknown:
            raise TypeError("a {} has no {}".format(type(self).__name__, min(unknown)))
        other = copy(self)
        other.__dict__.update(changes)
        return other

    def __eq__(self, other: "object") -> bool:
        return type(other) is type(self) and other.__dict__ == self.__dict__

    def __hash__(self) -> int:
        return hash(repr(self))

    def __repr__(self) -> str:
        values = ("{}={!r}".format(name, getattr(self, name)) for name in self.shown)
        return "{}({})".format(type(self).__name__, ", ".join(values))
