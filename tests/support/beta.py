"""Script steps and track streams for the Beta128."""

from binascii import crc_hqx

from .rig import delay, inp, out, read, wait, write

SIDE_0, SIDE_1, FM, HLT = 0x3C, 0x2C, 0x40, 0x08


def run(opcode, status=None, mask=0xFD):
    """A command that moves no data."""
    return [out("command", opcode), *end(status, mask)]


def start(latch=SIDE_0):
    """From power-on to a loaded head on cylinder 0."""
    return [out("system", latch), wait("intrq"), run(0x08)]


def seek(cylinder):
    return [out("data", cylinder), run(0x18)]


def after_index(us):
    return [wait("index", expect_timeout=False), delay(us)]


def end(status, mask=0xFF):
    return [wait("intrq", expect_timeout=False), inp("status", status, mask)]


def read_sector(number, data=None, status=0, opcode=0x80):
    return [out("sector", number), out("command", opcode), read(9000, data), end(status)]


def write_sector(number, data, status=0, opcode=0xA0):
    return [out("sector", number), out("command", opcode), write(data), end(status)]


def write_track(stream, fm=False, opcode=0xF0, status=0):
    return [out("command", opcode), write(stream, 0xFF if fm else 0x4E), end(status)]


def field(mark, body, fm=False, crc=b"\xf7"):
    return (bytes(6) if fm else bytes(12) + b"\xf5" * 3) + bytes([mark]) + body + crc


def sector(number, data, c=0, h=0, n=None, fm=False, mark=0xFB, id_crc=b"\xf7", crc=b"\xf7",
           gap2=None):
    """Write Track's bytes for one sector and the gap before it. With `data` None, the ID alone."""
    gap = b"\xff" if fm else b"\x4e"
    code = (len(data or b"") // 256).bit_length() if n is None else n
    stream = gap * 30 + field(0xFE, bytes([c, h, number, code]), fm, id_crc)
    if data is not None:
        stream += gap * (gap2 or (11 if fm else 22)) + field(mark, data, fm, crc)
    return stream


def mfm_crc(mark, body):
    return crc_hqx(b"\xa1\xa1\xa1" + bytes([mark]) + body, 0xFFFF).to_bytes(2, "big")
