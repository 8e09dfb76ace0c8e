"""The base of every method."""

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np
from pydantic import ModelWrapValidatorHandler, model_validator

from .errors import SpecError
from .parameters import Parameters, scope


class Method(Parameters):
    """A method: its fields are its parameters, and its docstring is its definition.

    A field whose type is a kind, such as `distance: Distance`, takes a plugin's name or a
    table with `plugin` and parameters; validation turns that into the method.
    """

    name: ClassVar[str] = ""
    kind: ClassVar[str] = ""
    references: ClassVar[Sequence[str]] = ()
    examples: ClassVar[Sequence[Mapping[str, Any]]] = ()
    """Parameter sets for the conformance checks. One is needed if a parameter has no default."""

    _array_arguments: ClassVar[int] = 0

    @model_validator(mode="wrap")
    @classmethod
    def _from_name(cls, given: Any, handler: ModelWrapValidatorHandler[Any]) -> Any:
        if cls.name or isinstance(given, cls):
            return handler(given)
        if isinstance(given, str):
            given = {"plugin": given}
        if not isinstance(given, Mapping) or not isinstance(given.get("plugin"), str):
            raise SpecError('give a plugin\'s name, or a table with plugin = "name"')
        find = scope.get().find
        if find is None:
            raise SpecError("to name a nested plugin, build the method with registry.get")
        parameters = {key: value for key, value in given.items() if key != "plugin"}
        return find(given["plugin"], cls).model_validate(parameters)

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        super().__pydantic_init_subclass__(**options)
        if cls._array_arguments and "__call__" in vars(cls):
            cls.__call__ = _given_floats(cls.__call__, cls._array_arguments)  # type: ignore[method-assign]

    @classmethod
    def summary(cls) -> str:
        """The first line of the docstring."""
        return (cls.__doc__ or "").strip().partition("\n")[0]


def _given_floats(call: Callable[..., Any], count: int) -> Callable[..., Any]:
    """Hand `call` its first arguments as contiguous float64, so no method has to convert."""
    names = list(inspect.signature(call).parameters)[1 : count + 1]

    def floats(given: Any) -> Any:
        if np.iscomplexobj(given):
            raise SpecError("the input is complex; give real numbers")
        array = np.require(np.asarray(given), np.float64, ["C", "W"])
        if array.ndim == 0:
            raise SpecError("the input is a single number; give an array")
        return array

    @functools.wraps(call)
    def converted(self: Method, *given: Any, **named: Any) -> Any:
        named = {key: floats(value) if key in names else value for key, value in named.items()}
        return call(self, *map(floats, given[:count]), *given[count:], **named)

    return converted
