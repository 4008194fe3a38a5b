"""Generating the JSON Schema of the scenario and timetable files from the model."""

from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema


class _FileSchemaGenerator(GenerateJsonSchema):
    """A generator that allows null for each field with a default, as the files do, and gives fields no titles."""

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        if schema["schema"]["type"] != "nullable":
            schema = {**schema, "schema": core_schema.nullable_schema(schema["schema"])}
        return super().default_schema(schema)

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def json_schema(model: type[BaseModel]) -> dict[str, Any]:
    """Return the JSON Schema of a file that holds the model. The file may name its schema in "$schema"."""
    schema = model.model_json_schema(schema_generator=_FileSchemaGenerator)
    schema["properties"]["$schema"] = {"type": "string"}
    return {"$schema": GenerateJsonSchema.schema_dialect, **schema}
