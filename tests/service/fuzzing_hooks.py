"""For Schemathesis: all that the spec forbids must be refused, but for R's and Octave's forms."""

import json
import math
from pathlib import Path

import schemathesis
from jsonschema import Draft202012Validator
from schemathesis.specs.openapi.checks import negative_data_rejection

SPEC = json.loads((Path(__file__).parents[2] / "openapi" / "openapi.json").read_text())


def _choices(schema):
    if "$ref" in schema:
        return _choices(SPEC["components"]["schemas"][schema["$ref"].rpartition("/")[2]])
    return [choice for part in schema.get("anyOf", ()) for choice in _choices(part)] or [schema]


def _plain(value, schema):
    """The forms of docs/api.md undone, without the service's own code."""
    kinds = {choice.get("type"): choice for choice in _choices(schema)}
    if value in ([], {}) and "null" in kinds:
        return None
    if "array" in kinds:
        of_numbers = kinds["array"]["items"].get("type") == "number"
        nulls = [[None], *["NA", ["NA"]] * of_numbers]
        if value is None or (value in nulls and "null" in kinds):
            return None
        items = [] if value == {} else value if isinstance(value, list) else [value]
        if len(items) == 1 and isinstance(items[0], list) and items[0]:
            items = items[0]
        if isinstance(value, str) and "string" in kinds:
            return value
        return [_plain(item, kinds["array"]["items"]) for item in items]
    if isinstance(value, list) and len(value) == 1:
        return _plain(value[0], schema)
    if "object" in kinds and (value == [] or isinstance(value, dict)):
        members = kinds["object"].get("properties", {})
        return {
            name: _plain(member, members[name]) if name in members else member
            for name, member in dict(value).items()
            if name != "scale" or member not in ([], {})
        }
    if value == "NA" and "null" in kinds and kinds.keys() & {"number", "integer"}:
        return None
    if "integer" in kinds and isinstance(value, float) and abs(value) < 1e10:
        return round(value) if math.isclose(value, round(value), rel_tol=1e-13) else value
    return value


def is_another_languages_form(path, body):
    """Whether a body breaks the spec, and in no other way."""
    content = SPEC["paths"][path].get("post", {}).get("requestBody", {}).get("content", {})
    if "application/json" not in content or not isinstance(body, dict):
        return False
    schema = content["application/json"]["schema"]
    validator = Draft202012Validator({**schema, "components": SPEC["components"]})
    return not validator.is_valid(body) and validator.is_valid(_plain(body, schema))


@schemathesis.check
def other_negative_data_rejection(ctx, response, case):
    if response.status_code < 300 and is_another_languages_form(case.operation.path, case.body):
        return None
    return negative_data_rejection(ctx, response, case)
