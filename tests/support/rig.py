"""Leased drives and the steps of their scripts, for tests."""

import gzip


def pattern(k, size):
    """The k-th sector of the conformance cases' disk."""
    return bytes((k * 7 + i * 13 + (k >> 8)) & 255 for i in range(size))


def _pattern_dsk():
    def block(start, *fields):
        return (start + bytes(fields)).ljust(256, b"\0")

    blocks = [block(b"MV - CPCEMU Disk-File\r\nDisk-Info\r\n".ljust(48, b"\0"), 40, 1, 0, 19)]
    for cylinder in range(40):
        ids = [byte for r in range(1, 10) for byte in (cylinder, 0, r, 2, 0, 0, 0, 0)]
        blocks.append(block(b"Track-Info\r\n\0\0\0\0", cylinder, 0, 0, 0, 2, 9, 0x52, 0xE5, *ids))
        blocks += [pattern(9 * cylinder + index, 512) for index in range(9)]
    return b"".join(blocks)


PATTERN_TRD = b"".join(pattern(k, 256) for k in range(2560))
PATTERN_DSK = _pattern_dsk()


def unpacked(path):
    return gzip.decompress(path.read_bytes())


def upload(api, content, name):
    return api.post("/v1/images/import", content, name=name, expect=201).json["id"]


def make_disk(api, kind, board="beta128", **shape):
    """An image id for a case's `disk`, or None."""
    if kind == "none":
        return None
    if kind == "unformatted":
        return api.post("/v1/images", shape, expect=201).json["id"]
    if board == "beta128":
        return upload(api, PATTERN_TRD, "pattern.trd")
    return upload(api, PATTERN_DSK, "pattern.dsk")


def out(reg, value):
    return {"op": "out", "reg": reg, "value": value}


def inp(reg, expect=None, mask=0xFF):
    return {"op": "in", "reg": reg} | ({} if expect is None else {"expect": expect, "mask": mask})


def delay(us):
    return {"op": "delay", "us": us}


def wait(line, least=None, most=None, **more):
    expected = {} if most is None else {"expect_us": [least, most]}
    return {"op": "wait", "for": line, **more, **expected}


def never(line, us):
    return wait(line, timeout_us=us, expect_timeout=True)


def read(count, expect=None):
    return {"op": "read", "count": count} | ({} if expect is None else {"expect": expect.hex()})


def write(data, fill=None):
    return {"op": "write", "data": bytes(data).hex()} | ({} if fill is None else {"fill": fill})


def command(*data):
    return {"op": "command", "data": bytes(data).hex()}


def result(*expect):
    """None is a byte that does not count."""
    if not expect:
        return {"op": "result"}
    return {"op": "result", "expect": bytes(byte or 0 for byte in expect).hex(),
            "mask": bytes(0 if byte is None else 255 for byte in expect).hex()}


def flatten(steps):
    return [one for step in steps for one in (flatten(step) if isinstance(step, list) else [step])]


class Drive:
    """A lease with one disk. Keywords that are no unit's go to the lease."""

    def __init__(self, api, image, board="beta128", chip=None, clock_mhz=None, more=(), **unit):
        self.api = api
        self.image = image
        body = {"board": board, "chip": chip, "clock_mhz": clock_mhz,
                "units": [{"image": image, **unit}, *more]}
        self.path = f"/v1/drives/{api.post('/v1/drives', body, expect=201).json['id']}"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.api.delete(self.path, expect=204)

    def script(self, *steps):
        return self.api.post(self.path + "/script", {"steps": flatten(steps)}, expect=200).json

    def run(self, *steps):
        """Asserts every expectation, and returns the steps' results."""
        steps = flatten(steps)
        answer = self.script(*steps)
        failed = [(number, str(step)[:200], str(got)[:200])
                  for number, (step, got) in enumerate(zip(steps, answer["steps"]))
                  if not got["ok"]]
        assert not failed and answer["ok"] and len(answer["steps"]) == len(steps), failed
        self.operation = answer["operation"]
        return answer["steps"]

    def state(self):
        return self.api.get(self.path, expect=200).json

    def change(self, index=0, **unit):
        return self.api.put(f"{self.path}/units/{index}", unit, expect=200).json
