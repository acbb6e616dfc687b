"""schema/openapi.json against the daemon's own tables, and the check that every answer gets."""

import json
import re
import subprocess
from dataclasses import replace

import pytest
from jsonschema import Draft202012Validator

from support import openapi
from support.client import ANSWER_CHECKS
from support.daemon import build_target
from support.openapi import OPERATIONS, SPEC, disagreement, flatten, resolve, violation

SCHEMAS = SPEC["components"]["schemas"]


@pytest.fixture(scope="module")
def tables():
    printed = subprocess.check_output([build_target("tests/routes")], text=True)
    return [line.split() for line in printed.splitlines()]


def parameters(method, path, place):
    listed = SPEC["paths"][path].get("parameters", []) + OPERATIONS[method, path].get(
        "parameters", [])
    return sorted(each["name"] for each in map(resolve, listed) if each["in"] == place)


def described(method, path):
    operation = OPERATIONS[method, path]
    types = operation.get("requestBody", {}).get("content")
    return ["public" if operation.get("security") == [] else "guarded",
            "none" if not types else "json" if "application/json" in types else "bytes",
            *parameters(method, path, "query")]


def test_the_daemon_serves_it(api):
    assert api.get("/v1/openapi.json", expect=200).json == SPEC
    assert SPEC["info"]["version"] == api.get("/healthz").json["version"]


def test_it_has_the_routes_of_the_tables_and_no_other(tables):
    routes = {(row[1], row[2].replace("*", "")): row[3:5] + sorted(row[5:])
              for row in tables if row[0] == "route"}
    assert {route: described(*route) for route in OPERATIONS} == routes


def test_it_has_every_problem_code(tables):
    codes = {row[1] for row in tables if row[0] == "problem"}
    assert set(SCHEMAS["Problem"]["properties"]["code"]["enum"]) == codes


def test_it_has_every_format(api):
    formats = list(api.items("/v1/formats"))
    export = OPERATIONS["GET", "/v1/images/{id}/export"]["parameters"][0]["schema"]
    assert set(SCHEMAS["Format"]["properties"]["name"]["enum"]) == {f["name"] for f in formats}
    assert set(export["enum"]) == {f["name"] for f in formats if f["writes"]}


def test_it_is_well_formed():
    for schema in SCHEMAS.values():
        Draft202012Validator.check_schema(schema)
    defined = {f"#/components/{kind}/{name}" for kind, parts in SPEC["components"].items()
               for name in parts if kind != "securitySchemes"}
    references = set(re.findall(r'"\$ref": "(.*?)"', json.dumps(SPEC)))
    assert all(resolve({"$ref": reference}) for reference in references)
    assert {"/".join(reference.split("/")[:4]) for reference in references} == defined
    assert len({operation["operationId"] for operation in OPERATIONS.values()}) == len(OPERATIONS)
    for method, path in OPERATIONS:
        assert parameters(method, path, "path") == sorted(re.findall(r"{(\w+)}", path))


@pytest.fixture
def furnished(start_daemon):
    """A daemon where image 1 has a file, drive 1 is a Beta128 and drive 2 a µPD765."""
    api = start_daemon().api
    api.post("/v1/jobs", {"type": "format", "cylinders": 2}, expect=201)
    api.put("/v1/images/1/files/a.C", b"a", expect=201)
    for board in ("beta128", "upd765"):
        api.post("/v1/drives", {"board": board, "units": [{"image": 1}]}, expect=201)
    return api


def test_its_examples_work(furnished):
    # Backwards, since the first examples write-protect the image and revert it.
    for (method, path), operation in reversed(OPERATIONS.items()):
        body = operation.get("requestBody", {}).get("content", {}).get("application/json")
        if body:
            assert violation(body["schema"], body["example"]) is None
            answer = furnished.request(method, path.format(id=1, unit=1, name="@0"),
                                       body["example"])
            assert answer.status in (200, 201), answer


ODD = {"?": 0}
LAYOUT = {"type": "format", "filesystem": "none"}
BODIES = {
    "NewImage": ("POST /v1/images", ODD),
    "ImageChange": ("PATCH /v1/images/1", ODD),
    "Revert": ("POST /v1/images/1/revert", ODD),
    "LabelChange": ("PATCH /v1/images/1/files", ODD),
    "FileChange": ("PATCH /v1/images/1/files/a.C", ODD),
    "Prune": ("POST /v1/prune", ODD),
    **{f"{kind.title()}Job": ("POST /v1/jobs", {"type": kind} | ODD)
       for kind in SCHEMAS["JobSummary"]["properties"]["type"]["enum"]},
    "DriveShape": ("POST /v1/jobs", {"type": "format", "drive": ODD}),
    "Layout": ("POST /v1/jobs", LAYOUT | {"layout": ODD}),
    "LayoutTrack": ("POST /v1/jobs", LAYOUT | {"layout": [ODD]}),
    "LayoutSector": ("POST /v1/jobs", LAYOUT | {"layout": {"sectors": [ODD]}}),
    "SectorToRead": ("POST /v1/jobs", {"type": "read", "image": 1, "sectors": [ODD]}),
    "SectorToWrite": ("POST /v1/jobs", {"type": "write", "image": 1, "sectors": [ODD]}),
    "NewDrive": ("POST /v1/drives", ODD),
    "UnitChange": ("PUT /v1/drives/1/units/0", ODD),
    "Faults": ("PUT /v1/drives/1/units/0", {"faults": ODD}),
    "BadSector": ("PUT /v1/drives/1/units/0", {"faults": {"bad_sectors": [ODD]}}),
    "Script": ("POST /v1/drives/1/script", ODD),
    **{f"{op.title().replace('_', '')}Step": ("POST /v1/drives/2/script",
                                              {"steps": [{"op": op} | ODD]})
       for op in "out in delay wait read write command result terminal_count".split()},
}


def test_its_request_bodies_have_the_fields_that_the_daemon_takes(furnished):
    """The refusal of an unknown field lists the known ones."""
    for name, (call, body) in BODIES.items():
        detail = furnished.request(*call.split(), body).problem(400, "unknown_field")
        taken = re.findall(r"\w+", detail.partition("are: ")[2])
        assert set(flatten(SCHEMAS[name])["properties"]) == set(taken), name


def test_the_check_of_answers_finds_departures(api):
    assert openapi.check in ANSWER_CHECKS
    image = api.post("/v1/images", {"cylinders": 1}, expect=201)
    tracks = api.get(image.headers["Location"] + "/tracks", expect=200)
    missing = api.get("/v1/images/999", expect=404)

    def altered(answer, old, new):
        assert old in answer.body
        return disagreement(replace(answer, body=answer.body.replace(old, new)))

    assert "extra" in altered(tracks, b'"side"', b'"extra":1,"side"')
    assert "byte_cells" in altered(tracks, b'"byte_cells":16,', b"")
    assert "/items/0/encoding" in altered(tracks, b'0,"encoding":"none"', b'0,"encoding":5')
    assert "status" in altered(missing, b"404", b"400")
    assert "status" in disagreement(replace(image, status=200))
    assert "status" in disagreement(replace(missing, path="/v1/images"))
    assert "status" in disagreement(replace(tracks, path="/v1/unlisted"))
    assert "ETag" in disagreement(replace(tracks, headers=missing.headers))
    assert "type" in disagreement(replace(tracks, path=tracks.path + "/0/0/raw"))
