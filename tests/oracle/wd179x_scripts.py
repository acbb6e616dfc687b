"""Random register scripts for the Beta128, and the ways in which MAME is known to differ.

Each step carries a `note` for the rules below; it is dropped before the step runs."""

from support.rig import delay, inp, out, read, wait, write

BOARD = "beta128"
CYLINDERS = 3  # formatted by the set-up, on both sides


def noted(note, *steps):
    return [step | {"note": note} for step in steps]


def put(reg, value):
    return [out(reg, value), delay(64)]


def latch(side, fm):
    return 0x2C | (0 if side else 0x10) | (0x40 if fm else 0)


def look(note):
    return noted(note, inp("system"), inp("status"), inp("track"), inp("sector"))


def start_motor():
    """MAME's disk starts at the index when its motor does, and ours turns with the clock."""
    return [*put("command", 0x08), delay(199000), *noted("sync", wait("index"))]


def power_on():
    return [*put("system", 0x38), *put("system", 0x3C), delay(700000), *start_motor()]


def seek(cylinder):
    return [*put("data", cylinder), *put("command", 0x18), delay(6000 * CYLINDERS + 1000)]


def plain(rng, count):
    return bytes(rng.randrange(0xF5) for _ in range(count))


def field(fm, mark, body, crc):
    lead = b"\0" * 6 if fm else b"\0" * 12 + b"\xf5" * 3
    return lead + bytes([mark]) + body + (b"\xf7" if crc else b"\x12\x34")


def random_track(rng, cylinder, side, fm):
    """Write Track's bytes. A third of the sectors have one oddity or another."""
    gap = b"\xff" if fm else b"\x4e"
    stream, numbers = gap * rng.randrange(30, 90), rng.sample(range(1, 9), 8)
    for number in numbers:
        odd = rng.choice(["id_crc", "data_crc", "deleted", "no_data", "track", "side", "twice"] +
                         [None] * 14)
        code = rng.choice([0, 0, 1, 1, 2, 5])
        identity = bytes([cylinder + 7 * (odd == "track"), side ^ (odd == "side"),
                          numbers[0] if odd == "twice" else number, code])
        sector = field(fm, 0xFE, identity, odd != "id_crc") + gap * (11 if fm else 22)
        data = field(fm, 0xF8 if odd == "deleted" else 0xFB, plain(rng, 128 << (code & 3)),
                     odd != "data_crc")
        sector += (gap * len(data) if odd == "no_data" else data) + gap * rng.randrange(30, 70)
        if len(stream) + len(sector) < (3000 if fm else 6100):
            stream += sector
    return stream, gap[0]


def at_random_angle(rng):
    return [wait("index"), delay(rng.randrange(3000, 197000))]


class Scripts:
    def __init__(self, rng):
        self.rng = rng
        self.fm = {(cylinder, side): rng.random() < 0.3
                   for cylinder in range(CYLINDERS) for side in (0, 1)}

    def set_up(self):
        steps = power_on()
        for (cylinder, side), fm in self.fm.items():
            stream, gap = random_track(self.rng, cylinder, side, fm)
            steps += [*seek(cylinder), *put("system", latch(side, fm)), *at_random_angle(self.rng),
                      out("command", 0xF0), delay(32), write(stream[:1]), wait("drq"),
                      *noted("write track", write(stream[1:], gap)), *look("write track")]
        return steps

    def script(self, last):
        rng = self.rng
        cylinder, side = rng.choice(list(self.fm))
        fm = self.fm[cylinder, side] ^ (rng.random() < 0.05)
        steps = [*power_on(), *seek(cylinder), *put("system", latch(side, fm))]
        actions = [self.read_sector] * 5 + [self.write_sector] * 3 + [
            self.read_address, self.read_address, self.interrupt, self.interrupt, self.registers]
        for action in rng.choices(actions, k=rng.randrange(1, 3)):
            steps += action()
        if rng.random() < 0.02:
            steps += self.read_track()
        if rng.random() < 0.6:
            steps += self.type1(cylinder)
        return steps

    def begin(self, opcode):
        return [*put("sector", self.rng.randrange(1, 10)), *at_random_angle(self.rng),
                out("command", opcode)]

    def sector_flags(self):
        rng = self.rng
        return (0x10 * (rng.random() < 0.1) | rng.choice([0, 0, 0, 2, 8, 10]) |
                4 * (rng.random() < 0.1))

    def finish(self, note):
        return noted(note, wait("intrq", timeout_us=2500000)) + look(note)

    def read_sector(self):
        flags = self.sector_flags()
        count = self.rng.choice([8000] * 5 + [self.rng.randrange(100)])
        note = "read sector" + " settle" * bool(flags & 4)
        return (self.begin(0x80 | flags) + noted(note, wait("drq", timeout_us=1100000), read(count))
                + self.finish(note))

    def write_sector(self):
        rng = self.rng
        flags = self.sector_flags() & ~0x14 | (rng.random() < 0.2)
        data = rng.randbytes(rng.randrange(1, 100))
        late = [delay(rng.choice([100, 2000]))] if rng.random() < 0.2 else []
        fill = rng.randrange(256) if rng.random() < 0.8 else None
        return (self.begin(0xA0 | flags) +
                noted("write sector", wait("drq", timeout_us=1100000), *late, write(data, fill)) +
                self.finish("write sector"))

    def read_address(self):
        return (self.begin(0xC0) +
                noted("read address", wait("drq", timeout_us=1300000),
                      read(self.rng.choice([6, 6, 6, 2]))) + self.finish("read address"))

    def read_track(self):
        return (self.begin(0xE0) + noted("read track", wait("drq"), read(8000)) +
                self.finish("read track"))

    def interrupt(self):
        rng = self.rng
        steps = at_random_angle(rng)
        if rng.random() < 0.6:
            steps += [*put("sector", 77), out("command", 0x80), delay(rng.randrange(100, 300000))]
        steps += put("command", rng.choice([0xD0, 0xD0, 0xD4, 0xD8, 0xDC]))
        return (steps + look("interrupt") + noted("interrupt", wait("intrq", timeout_us=210000)) +
                put("command", 0xD0) + noted("interrupt", inp("status"), delay(16), inp("system")))

    def registers(self):
        steps = []
        for reg in ("sector", "data"):
            steps += put(reg, self.rng.randrange(256)) + noted("registers", inp(reg))
        return steps

    def type1(self, cylinder):
        rng, steps = self.rng, []
        if rng.random() < 0.2:
            steps += put("track", cylinder + rng.randrange(4))
        for last in [False] * rng.randrange(3) + [True]:
            opcode = rng.choice([0x00, 0x10, 0x10, 0x20, 0x30, 0x40, 0x50, 0x50, 0x60, 0x70])
            opcode |= rng.randrange(4) | 4 * (rng.random() < 0.3)
            opcode |= 0 if last and not opcode & 4 and rng.random() < 0.3 else 8
            note = f"type1 {opcode:02x}"
            steps += [*put("data", rng.randrange(5)), *at_random_angle(rng), out("command", opcode),
                      *self.finish(note), *noted(note, inp("data"))]
        return steps


def last_written(history, number, reg):
    return next(step["value"] for step, _, _ in reversed(history[:number])
                if step["op"] == "out" and step["reg"] == reg)


def following(history, number, reg):
    """Our value and MAME's at the next read of `reg`."""
    return next((ours["value"], mame["value"]) for step, ours, mame in history[number:]
                if step["op"] == "in" and step["reg"] == reg)


def type1_difference(history, number):
    step = history[number][0]
    opcode = last_written(history, number, "command")
    if step.get("reg") == "data" and opcode < 0x10:
        return "Restore: MAME leaves the data register alone", True
    if step["op"] == "wait" and following(history, number, "status")[0] & 0x04:
        return "Type I: MAME steps out although TRACK00 is on", False
    return None


def transfer_difference(history, number):
    step, ours, mame = history[number]
    reg, note = step.get("reg"), step["note"]
    if reg in ("system", "status") and following(history, number, "status")[0] & 0x04:
        if ours["value"] ^ mame["value"] == (0x40 if reg == "system" else 0x02):
            return "Lost Data: MAME drops DRQ", True
    if reg == "status" and (ours["value"], mame["value"]) in ((0x10, 0x18), (0x30, 0x38)):
        return "No data mark: MAME adds CRC Error", True
    if note == "write track" and step["op"] == "write" and mame["count"] == ours["count"] + 1:
        return "Write Track: MAME asks for one more byte at the index", True
    if note == "write sector" and (ours.get("count"), mame.get("count")) == (0, 1):
        return "Write Sector: MAME stays busy after a missed first byte", True
    if note.endswith("settle") and step["op"] == "wait":
        return "E flag: MAME waits 60 ms", False
    return None


def read_track_difference(step, ours, mame):
    if step.get("reg") == "status" and ours["value"] ^ mame["value"] == 0x08:
        return "Read Track: MAME sets CRC Error", True
    if step["op"] != "read":
        return None
    mine, theirs = bytes.fromhex(ours["data"]), bytes.fromhex(mame["data"])
    open("/tmp/rt.txt", "a").write(ours["data"] + " " + mame["data"] + "\n")
    if mine[2:-2] == theirs[2:len(mine) - 2]:
        return "Read Track: the bytes at the write splice", True
    if b"\xa1\xa1\xfe" not in mine and b"\0\0\xfe" not in mine:
        return "Read Track in the wrong density: the separator's phase", True
    return None


def known_difference(history, number):
    """Returns (kind, whether the rest of the script can still be compared), or None."""
    step, ours, mame = history[number]
    note = step.get("note", "")
    if note.startswith("type1"):
        return type1_difference(history, number)
    if note == "interrupt" and step.get("reg") == "status":
        if not ours["value"] & 0x18 and not (ours["value"] ^ mame["value"]) & ~0x18:
            return "Force Interrupt while idle: MAME keeps old error bits", True
    if note == "read track":
        return read_track_difference(step, ours, mame)
    if note.startswith("read sector") and last_written(history, number, "command") & 0x10:
        status, their_status = following(history, number, "status")
        if status & 0x18 == 0x08 and their_status & 0x10:
            return "Multiple read: MAME goes on after a data CRC error", False
        if step.get("reg") == "status" and their_status ^ status == their_status & 0x20:
            return "Multiple read: MAME keeps Record Type from an earlier sector", True
    return transfer_difference(history, number) if note else None
