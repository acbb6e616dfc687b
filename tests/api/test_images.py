"""Images, and the conventions that all resources share."""

import gzip
import json

import pytest


def create(api, **fields):
    return api.post("/v1/images", fields, expect=201).json


def test_a_new_image_is_unformatted_and_80_by_2(api):
    answer = api.post("/v1/images", expect=201)
    image = answer.json
    assert (image["cylinders"], image["sides"], image["version"]) == (80, 2, 1)
    assert image["write_protected"] is False
    assert answer.headers["ETag"] == '"1"'
    assert api.get(answer.headers["Location"]).json == image
    tracks = api.get(f"/v1/images/{image['id']}/tracks").json["items"]
    assert len(tracks) == 160
    assert {(track["encoding"], len(track["sectors"])) for track in tracks} == {("none", 0)}


def test_patch_changes_only_what_it_names(api):
    path = f"/v1/images/{create(api, name='before')['id']}"
    assert api.patch(path, {"write_protected": True}, expect=200).json["name"] == "before"
    api.patch(path, {"name": "после'\"; --"}, expect=200)
    image = api.get(path).json
    assert (image["name"], image["write_protected"], image["version"]) == ("после'\"; --", True, 1)


def test_a_deleted_image_is_gone_and_its_id_is_not_reused(api):
    gone = create(api)["id"]
    api.get(f"/v1/images/{gone}", expect=200)
    api.delete(f"/v1/images/{gone}", expect=204)
    assert str(gone) in api.get(f"/v1/images/{gone}").problem(404, "image_not_found")
    api.delete(f"/v1/images/{gone}").problem(404, "image_not_found")
    assert create(api)["id"] > gone


def test_lists_page_search_and_survive_a_restart(start_daemon):
    daemon = start_daemon()
    api = daemon.api
    ids = [create(api, name=name)["id"] for name in ("Elite", "50%", "dizzy", "ELITE 2", "x_y")]
    daemon.restart()
    first = api.get("/v1/images", limit=2).json
    assert ([image["id"] for image in first["items"]], first["next"]) == (ids[:2], ids[1])
    assert api.get("/v1/images", limit=5).json["next"] is None

    def listed(**query):
        return [image["id"] for image in api.items("/v1/images", limit=2, **query)]

    assert listed() == ids
    assert listed(order="newest") == ids[::-1]
    assert listed(q="elite") == [ids[0], ids[3]]
    assert listed(q="%") == [ids[1]]


@pytest.mark.parametrize("body, code, named", [
    ('{"name": "a",\n "sides" 2}', "bad_json", "line 2"),
    ('{"sides": 1, "sides": 2}', "bad_json", "duplicate"),
    (b'{"name": "\xff"}', "bad_json", "0xff"),
    ('{"cylinder": 40}', "unknown_field", '"cylinder"'),
    ("[]", "bad_request", "object"),
    ('{"sides": 3}', "bad_request", '"sides" must be a whole number from 1 to 2, not 3'),
    ('{"cylinders": 256}', "bad_request", "255"),
    ('{"cylinders": 40.5}', "bad_request", "cylinders"),
    ('{"cylinders": true}', "bad_request", "cylinders"),
    ('{"name": 5}', "bad_request", "name"),
    ('{"name": "a\\u0000b"}', "bad_request", "NUL"),
    (gzip.compress(b"{}", mtime=0)[:-6], "bad_gzip", "cut short"),
])
def test_a_bad_body_is_named_and_changes_nothing(api, body, code, named):
    before = list(api.items("/v1/images"))
    assert named in api.post("/v1/images", body).problem(400, code)
    assert list(api.items("/v1/images")) == before


TEXT = json.dumps({"name": "диск 💾", "cylinders": 40}, ensure_ascii=False) + "\r\n"


@pytest.mark.parametrize("body", [
    *(TEXT.encode(coding) for coding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
    gzip.compress(TEXT.encode()),
    gzip.compress(TEXT[:9].encode()) + gzip.compress(TEXT[9:].encode()) + bytes(100),
    *(TEXT.replace("40", number) for number in ("40.0", '"0x28"', '"#28"', '"$28"')),
], ids=range(10))
def test_a_body_is_read_however_it_was_saved(api, body):
    image = api.post("/v1/images", body, expect=201).json
    assert (image["name"], image["cylinders"]) == ("диск 💾", 40)


def test_wrong_urls_are_explained(api):
    path = f"/v1/images/{create(api)['id']}"
    api.get("/v1/nothing").problem(404, "not_found")
    api.post("/nothing").problem(404, "not_found")
    api.get("/v1/images/one").problem(404, "not_found")
    assert "1 to 1" in api.get(path, version=2).problem(404, "version_not_found")
    assert "verison" in api.get(path, verison=1).problem(400, "unknown_field")
    assert "limit" in api.get("/v1/images", limit="many").problem(400, "bad_request")
    answer = api.put(path)
    answer.problem(405, "method_not_allowed")
    assert answer.headers["Allow"] == "GET, PATCH, DELETE"
    assert api.request("HEAD", path, expect=200).body == b""
