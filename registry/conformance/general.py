"""Rules for every method."""

import json

from ...core import Method, Source
from ..catalogue.building import in_scope
from ..catalogue.plain_data import describe
from .inputs import require


def is_documented(method: Method) -> None:
    require(method.summary(), "it has no docstring")
    for name, field in type(method).model_fields.items():
        require(field.description, f"the parameter {name} needs Field(description=...)")


def has_parameters_that_a_spec_can_hold(method: Method) -> None:
    require(method.model_config.get("frozen"), "it must stay frozen")
    require(method.model_config.get("extra") == "forbid", "it must refuse unknown keys")
    json.dumps(type(method).model_json_schema())
    if not isinstance(method, Source):  # A source may hold objects.
        described = json.loads(json.dumps(describe(method)))
        del described["plugin"]
        with in_scope():
            again = type(method).model_validate(described)
        require(again == method, f"written to run.json and read again, it becomes {again!r}")
