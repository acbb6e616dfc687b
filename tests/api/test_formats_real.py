"""Real disk images, against the facts that their index records."""

import gzip
import hashlib
import json

import pytest
from support.daemon import ROOT
from support.image_files import Imported

INDEX = ROOT.parent / "shared/images/index.json"
ENTRIES = json.loads(INDEX.read_text()) if INDEX.exists() else [{"file": "absent"}]
FACTS = "c h r n size id_crc_ok data_crc_ok deleted weak".split()


@pytest.fixture(scope="module", params=ENTRIES, ids=lambda entry: entry["file"])
def real(request, api, shared):
    """The index entry, the unpacked file, and its import, made without any hint."""
    packed = (shared / "images" / request.param["file"]).read_bytes()
    return request.param, gzip.decompress(packed), Imported(api, packed)


def sector_facts(image):
    return [[[sector[name] for name in FACTS] for sector in track["sectors"]]
            for track in image.get("/tracks").json["items"]]


def test_has_the_recorded_sectors(real):
    entry, _, image = real
    assert image.format == entry["format"]
    assert image.shape == (entry.get("cylinders", 80), entry.get("sides", 2))
    sectors = [s for track in image.get("/tracks").json["items"] for s in track["sectors"]]
    assert len(sectors) == entry.get("sectors", 2560)
    assert sum(s["data_crc_ok"] is False for s in sectors) == entry.get("data_crc_errors", 0)
    assert sum(bool(s["deleted"]) for s in sectors) == entry.get("deleted_marks", 0)
    assert sum(s["weak"] for s in sectors) == entry.get("weak_sectors", 0)
    for odd in entry.get("odd_tracks", []):
        found = image.track(odd["cylinder"], odd["side"])["sectors"]
        assert [[s[name] for name in "chrn"] for s in found] == odd["ids"]
    assert ("checksum" in image.warnings) == (entry.get("checksum_ok") is False)
    assert ("trailing" in image.warnings) == bool(entry.get("trailing_bytes"))


def test_has_the_recorded_catalogue(real):
    entry, file, image = real
    if "files" not in entry:
        assert image.losses("trd")
        return
    disk = image.export("trd")
    if entry["format"] == "trd":
        assert disk == file.ljust(entry["cylinders"] * entry["sides"] * 4096, b"\0")
    if "label_hex" in entry:
        assert disk[0x8F5:0x8FD].hex() == entry["label_hex"]
        assert int.from_bytes(disk[0x8E5:0x8E7], "little") == entry["free_sectors"]
    for at, listed in zip(range(0, 2048, 16), entry["files"]):
        sectors, sector, track = disk[at + 13:at + 16]
        content = disk[track * 4096 + sector * 256:][:sectors * 256]
        assert disk[at:at + 8].hex() == listed["name_hex"]
        assert hashlib.sha256(content).hexdigest() == listed["sha256"]


def test_reads_back_from_each_format_that_can_hold_it(real):
    entry, _, image = real
    facts = sector_facts(image)
    cut = {"cylinders": min(image.shape[0], 8)}
    for name in "udi", "edsk", "hfe3", "scp", "fdi", "dsk", "hfe", "mfm":
        if entry.get("weak_sectors") and name in ("fdi", "dsk", "hfe", "mfm"):
            assert image.losses(name) == ["cylinder 0 side 0 sector 72 has weak bits"]
        elif name in ("scp", "hfe3"):
            assert sector_facts(image.through(name, **cut)) == facts[:8 * image.shape[1]], name
        else:
            assert sector_facts(image.through(name)) == facts, name


def test_one_disk_in_two_formats_has_one_content(api, shared):
    one, other = (Imported(api, (shared / f"images/sector-test-360k.{name}.gz").read_bytes())
                  for name in ("hfe", "td0"))
    assert one.export("img", cylinders=40) == other.export("img")


def test_a_trd_has_the_cells_that_the_rom_formats(api, shared):
    recorded = Imported(api, (shared / "traces/format-504t-ds80.after.mfm.gz").read_bytes())
    disk = gzip.decompress((shared / "traces/format-504t-ds80.after.trd.gz").read_bytes())
    assert recorded.export("trd") == disk
    assert Imported(api, disk).track(79, 1)["sectors"] == recorded.track(79, 1)["sectors"]


def test_a_stray_track_on_side_1_is_no_loss_once_it_is_cut_off(api, shared):
    stem = shared / "traces/format-504t-ss80-turbo.after"
    image = Imported(api, stem.with_name(stem.name + ".mfm.gz").read_bytes())
    disk = gzip.decompress(stem.with_name(stem.name + ".trd.gz").read_bytes())
    assert image.export("trd", sides=1) == disk
    assert image.losses("scl") == []


def test_data_behind_a_useless_free_pointer_is_a_loss_to_scl(api, shared):
    losses = Imported(api, (shared / "images/ufo1.td0.gz").read_bytes()).losses("scl")
    assert losses[0].endswith("is in use, but by no file") and losses[-1] == "and 406 more"
