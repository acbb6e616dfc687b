"""Random register scripts for the +3."""

from support.rig import command, delay, inp, out, read, result, wait, write

from .wd179x_scripts import noted

BOARD = "plus3"
CYLINDERS = 6
GAP_3 = (48, 80)  # MAME writes GPL bytes after a sector, over the next ID if the gap is shorter
HEAD_LOAD_US = 4000
BLIND_US = 400  # the command, and the start of a search


def sense():
    return [command(0x08), result()]


def seek(cylinder, pause=12000 * (CYLINDERS + 4)):
    return [command(0x0F, 0, cylinder), delay(pause), *sense()]


class Scripts:
    def __init__(self, rng):
        self.rng = rng
        self.tracks = {cylinder: (0x40 * (rng.random() < 0.8), rng.choice([0, 1, 1, 2]))
                       for cylinder in range(CYLINDERS)}
        self.id_times = {}

    def set_up(self):
        rng = self.rng
        steps = [command(0x03, 0xAF, 0x03), out("motor", 8), delay(1500000),
                 *noted("sync", *sense() * 5, wait("index")), command(0x07, 0), delay(30000),
                 *sense()]
        for cylinder, (mfm, code) in self.tracks.items():
            numbers = rng.sample(range(1, 9), 8)[:4 if code == 2 and not mfm else 8]
            ids = bytes(byte for number in numbers for byte in (
                rng.choice([cylinder] * 30 + [0xFF, 9]), rng.random() < 0.04, number,
                code + (rng.random() < 0.06)))
            gap = rng.randrange(*GAP_3)
            first, fields, byte_us = (158, 62, 32) if mfm else (79, 33, 64)
            self.id_times[cylinder] = [(first + index * (fields + (128 << code) + gap)) * byte_us
                                       for index in range(len(numbers))]
            steps += [*seek(cylinder), wait("index"), delay(100000),
                      command(0x0D | mfm, 0, code, len(numbers), gap, rng.randrange(256)),
                      *noted("format", write(ids), result())]
        return steps

    def script(self, last):
        rng = self.rng
        cylinder = rng.choice([*self.tracks] * 5 + [CYLINDERS])
        mfm, code = self.tracks.get(cylinder, (0x40, 2))
        mfm ^= 0x40 * (rng.random() < 0.04)
        steps = noted("seek", *seek(cylinder))
        actions = [self.read_data] * 5 + [self.write_data] * 3 + [self.scan] * 2 + [
            self.read_id, self.read_id, self.read_track, self.control, self.control]
        for action in rng.choices(actions, k=rng.randrange(1, 4)):
            steps += action(cylinder, mfm, code)
        if last:  # either may overrun MAME, whose later transfers then all fail
            hazard = rng.choice([{"count": 20}, {"skip": 0x20}])
            steps += self.read_data(cylinder, mfm, code, **hazard)
        return steps

    def at_random_angle(self, cylinder):
        """Not just before an ID, which MAME would meet, since its head loads in no time."""
        while True:
            angle = self.rng.randrange(3000, 197000)
            if not any(-300 < time - angle < HEAD_LOAD_US + BLIND_US + 300
                       for time in self.id_times.get(cylinder, [])):
                return [wait("index"), delay(angle)]

    def begin(self, opcode, cylinder, code, last=0xFF):
        rng = self.rng
        first = rng.randrange(1, 10)
        return [*self.at_random_angle(cylinder),
                command(opcode, 0, cylinder + (rng.random() < 0.05), 0, first, code,
                        first + (rng.random() < 0.15 and not opcode & 0x10), 0x2A, last)]

    def finish(self, note):
        return noted(note, result(), inp("status"))

    def read_data(self, cylinder, mfm, code, count=4096, skip=0):
        rng = self.rng
        opcode = rng.choice([0x06, 0x06, 0x06, 0x0C]) | mfm | skip
        length = rng.choice([0x80, 0xFF, 0x40]) if code == 0 else 0xFF
        note = "read" + " fm" * (not mfm) + " dtl" * (length < 0x80) + " skip" * bool(skip)
        return (self.begin(opcode, cylinder, code, length) +
                noted(note, wait("drq", timeout_us=410000), read(count)) + self.finish(note))

    def write_data(self, cylinder, mfm, code):
        rng = self.rng
        opcode = rng.choice([0x05, 0x05, 0x09]) | mfm
        data = write(rng.randbytes(rng.randrange(40)), rng.randrange(256))
        return (self.begin(opcode, cylinder, code) +
                noted("write", wait("drq", timeout_us=410000), data) + self.finish("write"))

    def scan(self, cylinder, mfm, code):
        rng = self.rng
        opcode = rng.choice([0x11, 0x19, 0x1D]) | mfm
        data = write(b"", rng.choice([0, 0x80, 0xFE, 0xFF]))
        note = "scan"
        return (self.begin(opcode, cylinder, code, 1) +
                noted(note, wait("drq", timeout_us=410000), data) + self.finish(note))

    def read_id(self, cylinder, mfm, code):
        return [*self.at_random_angle(cylinder), command(0x0A | mfm, 0), *self.finish("read id")]

    def read_track(self, cylinder, mfm, code):
        note = "read track" + " fm" * (not mfm)
        return [wait("index"), delay(190000),
                command(0x02 | mfm, 0, cylinder, 0, 1, code, self.rng.randrange(1, 4), 0x2A, 0xFF),
                *noted(note, wait("drq", timeout_us=410000), read(4096)), *self.finish(note)]

    def control(self, cylinder, mfm, code):
        rng = self.rng
        away = cylinder + rng.randrange(1, 4)
        return rng.choice([
            noted("sense drive", command(0x04, rng.choice([0, 4])), result()),
            noted("invalid", command(rng.choice([0x00, 0x01, 0x0B, 0x0E, 0x1F])), result()),
            noted("sense", *sense()),
            noted("seek", command(0x0F, 0, away), delay(6000), inp("status"), delay(60000),
                  inp("status"), *sense(), *seek(cylinder)),
            noted("seek", command(0x07, 0), delay(130000), *sense(), *seek(cylinder))])
