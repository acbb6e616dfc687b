"""An image with a track that is damaged in the store."""

from support.damage import damage_track
from support.sectors import import_trd


def test_the_track_is_named_and_the_files_can_be_reached(page, daemon, api):
    image = import_trd(api, "damage")
    api.put(f"/v1/images/{image}/files/saved.C", b"hello", expect=201)
    daemon.stop()
    damage_track(daemon.db, 70, 0, image)
    daemon.start()
    page.url = daemon.url
    page.open(f"/images/{image}")
    page.sees("1 track damaged in the store", "[aria-label=Summary]")
    assert "unformatted" not in page.text("[aria-label=Summary]")
    page.click("Verify")
    page.sees("1 track damaged in the store", "[aria-label='Through the controller']")
    page.go(f"/images/{image}/files")
    page.sees("saved", "table[aria-label=Catalogue]")
