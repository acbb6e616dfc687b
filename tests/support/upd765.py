"""Script steps for the µPD765."""

from .rig import command, delay, out, read, result, wait, write

TC = {"op": "tc"}
SPECIFY = command(0x03, 0xAF, 0x03)
READY = [SPECIFY, out("motor", 8), delay(5000), [command(0x08), result()] * 5]
ANY = (None,) * 4


def transfer(opcode, r, eot=None, head=0, c=0, h=None, n=1, last=0xFF):
    return command(opcode, head << 2, c, head if h is None else h, r, n, eot or r, 0x2A, last)


def format_track(numbers, head=0, n=1, fill=0xE5, mfm=0x40):
    ids = [byte for number in numbers for byte in (0, head, number, n)]
    return [command(0x0D | mfm, head << 2, n, len(numbers), 0x30, fill), write(ids),
            result(head << 2, 0, 0, *ANY)]


def read_back(r, data, n=1, opcode=0x46):
    return [transfer(opcode, r, n=n), read(9000, data), result(0x40, 0x80, 0, 0, 0, r, n)]


def seek(cylinder, unit=0):
    return [command(0x0F, unit, cylinder), wait("intrq"), command(0x08),
            result(0x20 | unit, cylinder)]
