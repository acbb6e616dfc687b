"""Holds every answer that a test gets against schema/openapi.json. pytest.ini loads this plugin."""

import json
import re
from functools import cache
from typing import Any

from jsonschema import Draft202012Validator
from jsonschema.exceptions import best_match

from .client import ANSWER_CHECKS, Answer
from .daemon import ROOT

SPEC = json.loads((ROOT / "schema/openapi.json").read_text())
OPERATIONS = {(method.upper(), path): operation for path, item in SPEC["paths"].items()
              for method, operation in item.items() if method != "parameters"}
NO_SUCH_CALL = {status: {"$ref": "#/components/responses/NotFound"} for status in ("404", "405")}

ITEMS_CHECKED = 3  # at the start of an array; and its last one
NESTED_PROBLEMS = 2  # a problem holds a job, which holds a problem
BARE_STATUSES = (414, 431)  # from the HTTP library, before there is a request to route


def resolve(node: dict[str, Any]) -> dict[str, Any]:
    """What a $ref points to, or else the node."""
    if "$ref" not in node:
        return node
    target = SPEC
    for key in node["$ref"].split("/")[1:]:
        target = target[key]
    return resolve(target)


def flatten(schema: dict[str, Any]) -> dict[str, Any]:
    """Joins the objects of an allOf into one."""
    schema = resolve(schema)
    if "allOf" not in schema:
        return schema
    parts = [flatten(part) for part in schema["allOf"]]
    return {"type": "object",
            "required": [name for part in parts for name in part.get("required", [])],
            "properties": {name: member for part in parts
                           for name, member in part["properties"].items()}}


def strict(schema: dict[str, Any], problems: int = 0) -> dict[str, Any]:
    """The schema without references, with objects that refuse unknown members."""
    problems += schema.get("$ref", "").endswith("/Problem")
    if problems > NESTED_PROBLEMS:
        return {}
    schema = dict(flatten(schema))
    for key in schema.keys() & {"anyOf", "oneOf"}:
        schema[key] = [strict(choice, problems) for choice in schema[key]]
    if "items" in schema:
        schema["items"] = strict(schema["items"], problems)
    if "properties" in schema:
        schema["properties"] = {name: strict(member, problems)
                                for name, member in schema["properties"].items()}
        schema["additionalProperties"] = False
    return schema


@cache
def _validator(schema_text: str) -> Draft202012Validator:
    return Draft202012Validator(strict(json.loads(schema_text)))


def _sample(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _sample(member) for name, member in value.items()}
    if isinstance(value, list):
        return [_sample(item) for item in value[:ITEMS_CHECKED] + value[ITEMS_CHECKED:][-1:]]
    return value


def violation(schema: dict[str, Any], value: Any) -> str | None:
    error = best_match(_validator(json.dumps(schema)).iter_errors(_sample(value)))
    return error and f"at /{'/'.join(map(str, error.absolute_path))}: {error.message[:400]}"


@cache
def _pattern(template: str) -> re.Pattern[str]:
    """A file's name, on a disk or of the page, may have slashes."""
    pattern = re.escape(template).replace(r"\{file\}", "(?!v1/).+").replace(r"\{name\}", ".+")
    return re.compile(re.sub(r"\\{\w+\\}", "[^/]+", pattern) + "/?")


def _responses(answer: Answer) -> dict[str, Any]:
    asked = "GET" if answer.method == "HEAD" else answer.method
    path = answer.path.partition("?")[0]
    for (method, template), operation in OPERATIONS.items():
        if method == asked and _pattern(template).fullmatch(path):
            return operation["responses"]
    return NO_SUCH_CALL | {"default": {"$ref": "#/components/responses/Error"}}


def disagreement(answer: Answer) -> str | None:
    """How an answer departs from the description, if it does."""
    responses = _responses(answer)
    if str(answer.status) not in responses and answer.status < 400:
        return "the status is not listed"
    response = resolve(responses.get(str(answer.status), responses["default"]))
    for name, header in response.get("headers", {}).items():
        if resolve(header).get("required") and name not in answer.headers:
            return f"the header {name} is missing"
    if "content" not in response:
        return "it has a body" if answer.body else None
    content = response["content"].get(answer.headers.get_content_type())
    if content is None:
        return f"the type {answer.headers['Content-Type']} is not listed"
    if "schema" not in content or answer.method == "HEAD":
        return None
    value = answer.json
    if answer.status >= 400 and value.get("status") != answer.status:
        return "the problem has another status"
    return violation(content["schema"], value)


def check(answer: Answer) -> None:
    is_preflight = answer.method == "OPTIONS" and "Access-Control-Max-Age" in answer.headers
    if not is_preflight and answer.status not in BARE_STATUSES:
        found = disagreement(answer)
        assert not found, f"schema/openapi.json disagrees: {found}\n{answer}"


def pytest_configure() -> None:
    ANSWER_CHECKS.append(check)
