"""The import and export calls themselves: hints, archives, cuts and refusals."""

import gzip

import pytest
from support.archival_files import zip_of
from support.image_files import Imported, dsk, noise, plain_tracks, trd

TRD = trd(8192)
DSK = dsk(plain_tracks(2, 2), 2)


def test_formats_are_listed(api):
    formats = {item["name"]: item for item in api.items("/v1/formats")}
    assert {name for name, item in formats.items() if item["writes"]} == set(
        "trd scl fdi udi hfe hfe3 mfm dsk edsk mgt scp img imd dmk opd d40 d80 sad".split())
    assert formats["td0"]["reads"] and formats["hfe3"]["extensions"] == ["hfe"]


def test_content_overrules_a_wrong_hint(api):
    for hint in {"name": "game.TRD"}, {"format": "trd"}, {"format": "dsk"}:
        image = Imported(api, DSK, **hint)
        assert image.format == "edsk" and "the content is edsk" in image.warnings
    assert Imported(api, TRD, name="game.scl").format == "trd"


def test_format_settles_what_is_ambiguous(api):
    assert Imported(api, trd(819200), format="MGT").format == "mgt"
    assert Imported(api, noise(1000), format="trd").shape == (80, 2)


@pytest.mark.parametrize("file, query, status, code, cause", [
    (b"", {}, 422, "unknown_format", "empty"),
    (b"Dear reader,\n" * 300, {}, 422, "unknown_format", "3900 bytes"),
    (b"Dear reader,\n" * 300, {"name": "a.trd"}, 422, "unknown_format", "3900 bytes"),
    (noise(5000), {"format": "hfe"}, 422, "unknown_format", "not in format hfe"),
    (DSK[:400], {}, 422, "bad_image", "cylinder 0 side 0 needs 256 bytes at offset 256"),
    (trd(256 * 8192), {}, 422, "limit_exceeded", "256 cylinders"),
    (TRD, {"format": "tap"}, 400, "bad_request", "trd, scl"),
    (TRD, {"entry": "a"}, 400, "bad_request", "no ZIP"),
    (zip_of({"a.trd": TRD})[:-30], {}, 422, "bad_image", "directory"),
    (zip_of({"a.dsk": DSK[:300]}), {}, 422, "bad_image", "entry a.dsk"),
    (zip_of({"a.txt": b"a", "b.txt": b"b"}), {}, 422, "unknown_format", "a.txt, b.txt"),
    (zip_of({"a.trd": TRD}), {"entry": "b"}, 400, "bad_request", "a.trd"),
], ids=lambda value: "file" if isinstance(value, bytes) else None)
def test_a_refused_import_names_its_cause_and_makes_no_image(api, file, query, status, code, cause):
    before = list(api.items("/v1/images"))
    assert cause in api.post("/v1/images/import", file, **query).problem(status, code)
    assert list(api.items("/v1/images")) == before
    last = api.get("/v1/operations", order="newest", limit=1).json["items"][0]
    assert "format" in query or (last["kind"], last["state"]) == ("import", "failed")


@pytest.mark.parametrize("files", [
    {"GAME.TRD": TRD},
    {"disks/": b"", "disks/GAME.TRD": TRD, "readme.txt": b"hi", "__MACOSX/._GAME.TRD": b"x"}])
def test_a_zip_gives_its_only_image(api, files):
    image = Imported(api, gzip.compress(zip_of(files)))
    assert image.json["name"] == "GAME.TRD" and image.export("trd")[:8192] == TRD


def test_a_zip_entry_is_known_by_content_or_by_name(api):
    assert Imported(api, zip_of({"readme": b"hi", "disk": DSK})).format == "edsk"
    assert Imported(api, zip_of({"a.img": noise(819200)}), name="a.zip").format == "img"


def test_a_zip_of_several_names_them(api):
    file = zip_of({"a.trd": TRD, "more/игра.dsk": DSK, "readme.txt": b"hi"})
    answer = api.post("/v1/images/import", file)
    assert "a.trd, more/игра.dsk" in answer.problem(400)
    assert answer.json["entries"] == ["a.trd", "more/игра.dsk"]
    for entry, format in ("A.TRD", "trd"), ("more/игра.dsk", "edsk"), ("игра.dsk", "edsk"):
        assert Imported(api, file, entry=entry).format == format


def test_a_zip_that_the_first_release_opened_still_gives_that_image(api):
    file = zip_of({"game.ipf": b"CAPS", "game.dsk": DSK, "game.raw": b"CAPS"})
    image = Imported(api, file)
    assert image.format == "edsk" and "other images are passed over" in image.warnings
    assert "entry game.ipf" in api.post("/v1/images/import", file, entry="game.ipf").problem(422)


def test_zip_limits(api):
    bomb = zip_of({"a.trd": bytes(73 << 20)})
    assert "72 MiB" in api.post("/v1/images/import", bomb).problem(413)
    understated = bomb.replace((73 << 20).to_bytes(4, "little"), (8192).to_bytes(4, "little"))
    assert api.post("/v1/images/import", understated).status in (413, 422)
    crowd = zip_of({str(i): b"" for i in range(10001)})
    assert "10000 entries" in api.post("/v1/images/import", crowd).problem(422)


def test_export_cuts_and_extends(api):
    image = Imported(api, DSK)
    assert image.export("img", cylinders=1, sides=1) == DSK[512:5120]
    assert image.through("hfe", cylinders=5).shape == (5, 2)


def test_export_names_its_file_and_takes_a_version(api):
    image = Imported(api, TRD, name="my.game.scl.gz")
    assert 'filename="my.game.hfe"' in image.get("/export", format="hfe3").headers[
        "Content-Disposition"]
    assert image.export("trd", version=1)[:8192] == TRD
    api.get(image.url + "/export", format="trd", version=2).problem(404)


def test_export_refusals(api):
    url = f"/v1/images/{api.post('/v1/images', {}, expect=201).json['id']}/export"
    for query in {}, {"format": "td0"}, {"format": "trd", "sides": 3}:
        api.get(url, **query).problem(400, "bad_request")
    assert "unformatted" in api.get(url, format="trd").problem(422, "lossy_export")
    assert api.get(url, format="trd", lossy=True).body == bytes(655360)


@pytest.mark.parametrize("format", "fdi udi hfe hfe3 mfm dsk edsk scp imd dmk".split())
def test_an_unformatted_disk_stays_so(api, format):
    made = api.post("/v1/images", {"cylinders": 3}, expect=201).json
    image = Imported(api, api.get(f"/v1/images/{made['id']}/export", format=format).body)
    assert image.shape == (3, 2)
    assert {track["encoding"] for track in image.get("/tracks").json["items"]} == {"none"}


def test_a_long_list_of_losses_is_cut_short(api):
    losses = Imported(api, noise(737280)).losses("trd")
    assert len(losses) == 201 and losses[-1] == "and 2360 more"
