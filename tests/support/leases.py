"""Reading and writing sectors through scripts on a leased Beta128."""


def lease(api, *images):
    units = [{"image": image} for image in images]
    return f"/v1/drives/{api.post('/v1/drives', {'units': units}, expect=201).json['id']}"


def starting(unit, sector, command):
    """The steps that start a command on cylinder 0, side 0."""
    return [
        {"op": "out", "reg": "system", "value": 0x3C | unit},
        {"op": "wait", "for": "idle"},
        {"op": "out", "reg": "command", "value": 0x08},
        {"op": "wait", "for": "idle"},
        {"op": "out", "reg": "sector", "value": sector},
        {"op": "out", "reg": "command", "value": command}]


def on_sector(api, drive, unit, sector, command, transfer, **options):
    """The last step reads the command's status."""
    ending = [transfer, {"op": "wait", "for": "idle"}, {"op": "in", "reg": "status"}]
    return api.post(drive + "/script", {"steps": starting(unit, sector, command) + ending},
                    **options)


def script_read(api, drive, sector, unit=0):
    answer = on_sector(api, drive, unit, sector, 0x80, {"op": "read", "count": 256}, expect=200)
    return bytes.fromhex(answer.json["steps"][-3]["data"])


def script_write(api, drive, sector, data, unit=0, **options):
    return on_sector(api, drive, unit, sector, 0xA0, {"op": "write", "data": data.hex()}, **options)
