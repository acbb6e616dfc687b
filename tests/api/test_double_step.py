"""A 40-cylinder disk as an 80-cylinder drive sees it."""

import gzip

import pytest
from support.archival_files import kryoflux, mfm_track, zip_of
from support.image_files import Imported, Sector, dsk, plain_tracks, trd

DROPPED = "the disk's tracks lie on every other cylinder: those between are dropped"
TRACKS = plain_tracks(12, 1, sectors=3)
EMPTY = [Sector(1, status=(0x20, 0))]  # nothing that can be read


def ids(image):
    return [[(s["c"], s["r"]) for s in track["sectors"]]
            for track in image.get("/tracks").json["items"]]


def stepped(between, tracks=TRACKS):
    return dsk([track for c, own in enumerate(tracks) for track in (own, between(c))])


@pytest.mark.parametrize("format", "hfe hfe3 mfm udi dmk scp edsk fdi imd".split())
def test_our_own_export_comes_back(api, format):
    disk = trd(327680, 0x17)
    image = Imported(api, disk).through(format, double_step=True)
    assert (image.shape, image.warnings) == ((40, 2), DROPPED) and image.export("trd") == disk


def test_our_own_export_comes_back_whatever_its_ids(api):
    image = Imported(api, dsk([[Sector(1 + c, c=99)] for c in range(4)]))
    assert ids(image.through("hfe", double_step=True)) == ids(image)


@pytest.mark.parametrize("between", [
    lambda c: EMPTY, lambda c: TRACKS[c][:2], lambda c: TRACKS[min(c + 1, 11)][1:]])
def test_blank_tracks_and_echoes_are_dropped(api, between):
    image = Imported(api, stepped(between))
    assert image.warnings == DROPPED and ids(image) == ids(Imported(api, dsk(TRACKS)))


def test_what_is_left_of_an_older_format_is_named(api):
    image = Imported(api, stepped(lambda c: [Sector(1, c=2 * c + 1)] if c in (3, 7) else EMPTY))
    assert image.shape == (12, 1) and image.json["warnings"][1:] == [
        f"the file's cylinder {c} side 0 is dropped with 1 good sectors that its neighbours lack"
        for c in (7, 15)]


def test_tracks_between_with_data_of_their_own_are_kept(api):
    image = Imported(api, stepped(lambda c: [Sector(7, c=c)]))
    assert image.shape == (24, 1) and "all are kept" in image.warnings


@pytest.mark.parametrize("tracks", [
    TRACKS[:2] + [TRACKS[1]] + TRACKS[3:],  # a protection
    [TRACKS[0]] * 12,
    [track if c % 2 == 0 else EMPTY for c, track in enumerate(TRACKS)]])
def test_other_disks_are_left_alone(api, tracks):
    image = Imported(api, dsk(tracks))
    assert (image.shape, image.warnings) == ((12, 1), "")


def test_streams_of_every_other_cylinder(api):
    image = Imported(api, zip_of({f"t{2 * c:02}.0.raw": kryoflux([mfm_track(TRACKS[c])])
                                  for c in range(3)}))
    assert image.warnings == DROPPED and ids(image) == ids(Imported(api, dsk(TRACKS[:3])))


def test_the_reported_files(api, shared):
    reports = shared / "faults/reports"
    doubled = Imported(api, (reports / "doubled.hfe.gz").read_bytes())
    assert doubled.get("/files/game.C").body == (reports / "game.bin").read_bytes()
    assert doubled.export("trd") == gzip.decompress((reports / "forty.trd.gz").read_bytes())
    blank = Imported(api, (shared / "faults/images/double-step.hfe.gz").read_bytes())
    assert (blank.shape, blank.warnings) == ((40, 2), DROPPED)
    big = blank.get("/files/big.C").body
    assert len(big) > 8192 and big in blank.export("trd")
