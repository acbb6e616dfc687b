"""A disk whose files can only be listed and fetched."""

from .rig import upload


class Catalogue:
    def __init__(self, api, data, name="disk.img"):
        self.api = api
        self.image = upload(api, bytes(data), name)
        self.path = f"/v1/images/{self.image}/files"
        self.listing = api.get(self.path, expect=200).json
        self.items = {item["path"]: item for item in self.listing["items"]}

    @classmethod
    def with_bad_sectors(cls, api, data, shape, bad):
        """Makes a DSK of bare sectors, in which those with these numbers have a CRC error."""
        cylinders, sides, sectors = shape
        blocks = [b"MV - CPCEMU Disk-File\r\nDisk-Info\r\n".ljust(48, b"\0")
                  + bytes([cylinders, sides, 0, 2 * sectors + 1])]
        for track in range(cylinders * sides):
            place, first = divmod(track, sides), track * sectors
            ids = [byte for r in range(sectors)
                   for byte in (*place, r + 1, 2, *[0x20 * (first + r in bad)] * 2, 0, 0)]
            fields = bytes([*place, 0, 0, 2, sectors, 24, 0, *ids])
            blocks.append(b"Track-Info\r\n\0\0\0\0" + fields)
            blocks.append(data[512 * first:512 * (first + sectors)])
        return cls(api, b"".join(block.ljust(256, b"\0") for block in blocks), "disk.dsk")

    def fetch(self, name, **query):
        return self.api.get(f"{self.path}/{name}", **query)

    def verify(self):
        job = {"type": "verify", "image": self.image}
        return self.api.post("/v1/jobs", job, expect=201).json["result"]

    def faults(self):
        """The code and file of each fault of the catalogue, on a disk without bad sectors."""
        report = self.verify()
        assert report["filesystem"] == self.listing["filesystem"] and not report["bad_sectors"]
        assert report["ok"] == (not report["catalogue_faults"])
        return [(fault["code"], fault["index"]) for fault in report["catalogue_faults"]]

    def check_refuses_changes(self, name):
        api, file = self.api, f"{self.path}/{name}"
        for answer in (api.put(self.path + "/NEW.C", b"x"), api.put(file, b"x", replace=True),
                       api.delete(file), api.patch(file, {"name": "OTHER"}),
                       api.patch(self.path, {"label": "OTHER"}),
                       api.post("/v1/jobs", {"type": "compact", "image": self.image})):
            assert "can be listed and fetched, but not changed" in answer.problem(422)
        assert api.get(f"/v1/images/{self.image}").json["version"] == 1
