"""The base of every method."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from pydantic import ModelWrapValidatorHandler, model_validator

from .calls import accepting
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
    _band_argument: ClassVar[int | None] = None
    _user_calls: ClassVar[Sequence[str]] = ("__call__",)
    _takes_recording: ClassVar[bool] = False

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
        for name in cls._user_calls if cls._array_arguments or cls._takes_recording else ():
            if inspect.isfunction(call := vars(cls).get(name)):
                setattr(cls, name, accepting(call, cls._array_arguments, cls._band_argument))

    def _check_arrays(self, arrays: Sequence[Any]) -> None:
        """Refuse arrays that no method of this kind can take."""

    @classmethod
    def words(cls) -> str:
        return cls.in_words or cls.name.replace("_", " ")

    @classmethod
    def summary(cls) -> str:
        """The first line of the docstring."""
        return (cls.__doc__ or "").strip().partition("\n")[0]
