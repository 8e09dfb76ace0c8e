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
    in_words: ClassVar[str] = ""
    """What a sentence calls it, if not its name."""
    abbreviations: ClassVar[Sequence[str]] = ()
    """What the field calls it for short, if not its name. `eegplug show` knows these."""
    parameter_units: ClassVar[Mapping[str, str]] = {}
    """By parameter, for the methods paragraph. A class adds to those of its bases."""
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

    def _check_arrays(self, arrays: Sequence[Any]) -> None:
        """Refuse arrays that no method of this kind can take."""

    @classmethod
    def words(cls) -> str:
        return cls.in_words or cls.name.replace("_", " ")

    @classmethod
    def summary(cls) -> str:
        """The first line of the docstring."""
        return (cls.__doc__ or "").strip().partition("\n")[0]


def _given_floats(call: Callable[..., Any], count: int) -> Callable[..., Any]:
    """Hand `call` its first arguments as contiguous float64, so no method has to convert."""
    names = list(inspect.signature(call).parameters)[1 : count + 1]

    @functools.wraps(call)
    def converted(self: Method, *given: Any, **named: Any) -> Any:
        arrays = [_floats(each) for each in given[:count]]
        arrays += [_floats(named.pop(name)) for name in names[len(arrays) :] if name in named]
        self._check_arrays(arrays)
        return call(self, *arrays, *given[count:], **named)

    return converted


def _floats(given: Any) -> Any:
    if hasattr(given, "get_data"):
        raise SpecError(
            "give an array, such as raw.get_data(); an MNE object can be a run's source"
        )
    try:
        if np.iscomplexobj(given) or np.ndim(given) == 0:
            raise TypeError("it is complex, or a single value")
        if hasattr(given, "filled"):  # What is masked is missing.
            given = given.astype(float).filled(np.nan)
        return np.require(np.asarray(given), np.float64, ["C", "W"])
    except (TypeError, ValueError) as error:
        raise SpecError(f"the input must be an array of real numbers: {error}") from None
