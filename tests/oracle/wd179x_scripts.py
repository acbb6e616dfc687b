"""Random register scripts for the Beta128.

A step may carry a `note` for the rules on known differences; it is dropped before the step runs."""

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


def mark_times(stream, fm):
    """When each ID's mark begins, in microseconds from the index. F7 writes two bytes."""
    lead = b"\0\xfe" if fm else b"\0\xf5\xf5\xf5\xfe"
    return [(at + 1 + stream[:at].count(0xF7)) * (64 if fm else 32)
            for at in range(len(stream)) if stream.startswith(lead, at)]


def at_random_angle(rng, marks=()):
    """Not just before one of `marks`, which MAME would meet, since it needs no preamble."""
    while True:
        angle = rng.randrange(3000, 197000)
        if not any(-100 < time - angle - wait_us < 350 for time in marks for wait_us in (0, 30000)):
            return [wait("index"), delay(angle)]


class Scripts:
    def __init__(self, rng):
        self.rng = rng
        self.fm = {(cylinder, side): rng.random() < 0.3
                   for cylinder in range(CYLINDERS) for side in (0, 1)}
        self.marks = {}

    def set_up(self):
        steps = power_on()
        for (cylinder, side), fm in self.fm.items():
            stream, gap = random_track(self.rng, cylinder, side, fm)
            self.marks[cylinder, side] = mark_times(stream, fm)
            steps += [*seek(cylinder), *put("system", latch(side, fm)), *at_random_angle(self.rng),
                      out("command", 0xF0), delay(32), write(stream[:1]), wait("drq"),
                      *noted("write track", write(stream[1:], gap)), *look("write track")]
        return steps

    def script(self, last):
        rng = self.rng
        cylinder, side = rng.choice(list(self.fm))
        self.place = cylinder, side
        self.wrong_density = rng.random() < 0.05
        fm = self.fm[cylinder, side] ^ self.wrong_density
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
        return [*put("sector", self.rng.randrange(1, 10)),
                *at_random_angle(self.rng, self.marks[self.place]), out("command", opcode)]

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
        note = "read address" + " in the wrong density" * self.wrong_density
        return (self.begin(0xC0) + noted(note, wait("drq", timeout_us=1300000),
                                         read(self.rng.choice([6, 6, 6, 2]))) + self.finish(note))

    def read_track(self):
        note = "read track" + " in the wrong density" * self.wrong_density
        return self.begin(0xE0) + noted(note, wait("drq"), read(8000)) + self.finish(note)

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
            steps += [*put("data", rng.randrange(5)), *at_random_angle(rng), out("command", opcode),
                      *self.finish("type1"), *noted("type1", inp("data"))]
        return steps
