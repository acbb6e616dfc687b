"""Seeded odd tracks, written cell by cell and then dumped as a uPD765 would read them."""

import binascii
import random
import struct
from dataclasses import dataclass

from .image_files import Sector, dsk

A1 = "0100010010001001"


class Cells:
    """A track under a write head. A splice moves all that follows out of step."""

    def __init__(self) -> None:
        self.text = ""

    def write(self, data: bytes) -> None:
        previous, cells = self.text[-1:] or "0", []
        for bit in f"{int.from_bytes(data, 'big'):0{8 * len(data)}b}" if data else "":
            cells.append("10" if previous == bit == "0" else "0" + bit)
            previous = bit
        self.text += "".join(cells)

    def splice(self, cells: int) -> None:
        self.text += "0010010010010010"[:cells]

    def mark(self, byte: int) -> int:
        """Returns the cell after it."""
        self.write(bytes(12))
        self.text += 3 * A1
        self.write(bytes([byte]))
        return len(self.text)

    def read(self, cell: int, count: int) -> bytes:
        ring = self.text * (2 + 16 * count // len(self.text))
        return int(ring[cell + 1:cell + 16 * count:2] or "0", 2).to_bytes(count, "big")


def crc(mark: int, data: bytes) -> bytes:
    return struct.pack(">H", binascii.crc_hqx(b"\xa1\xa1\xa1" + bytes([mark]) + data, 0xFFFF))


@dataclass
class Field:
    id: bytes
    id_cell: int  # after the mark
    mark: int = 0xFB
    data_cell: int | None = None


def write_sector(dice: random.Random, cells: Cells, id: bytes, size: int, splices: bool) -> Field:
    field = Field(id, cells.mark(0xFE), dice.choice([0xFB, 0xFB, 0xF8]))
    cells.write(id + crc(0xFE, id) + b"\x4e" * 22)
    if dice.random() < 0.9:
        cells.splice(dice.randrange(16) * splices)
        field.data_cell = cells.mark(field.mark)
        data = dice.choice([dice.randbytes(size), b"\xe5" * size, bytes(size)])
        cells.write(data + (crc(field.mark, data) if dice.random() < 0.85 else b"\x12\x34"))
        cells.splice(dice.randrange(16) * splices)
    cells.write(dice.choice([b"\x4e", b"\x4e", b"\xf7"]) * dice.randrange(20, 70))
    return field


def write_holder(dice: random.Random, cells: Cells, cylinder: int, r: int) -> list[Field]:
    """A good sector of 512 bytes that runs over the next ID, and has its CRC in that one's data."""
    fields = []
    for id in bytes([cylinder, 0, r, 2]), bytes([cylinder, 0, r + 1, 2]):
        fields.append(Field(id, cells.mark(0xFE)))
        cells.write(id + crc(0xFE, id) + b"\x4e" * 22)
        fields[-1].data_cell = cells.mark(0xFB)
        cells.write(dice.randbytes(50))
    for field in fields:
        cells.write(dice.randbytes(512 - (len(cells.text) - field.data_cell) // 16))
        cells.write(crc(0xFB, cells.read(field.data_cell, 512)))
    cells.write(b"\x4e" * 30)
    return fields


def odd_track(dice: random.Random, cylinder: int) -> tuple[Cells, list[Field]]:
    cells, fields = Cells(), []
    splices, end = dice.random() < 0.5, dice.choice([1500, 4900, 4900])
    cells.write(b"\x4e" * dice.randrange(20, 150))
    while len(cells.text) < 16 * end:
        r, n = len(fields) + 1, dice.randrange(4)
        if dice.random() < 0.1:
            fields += write_holder(dice, cells, cylinder, r)
        else:
            claimed = dice.choice([n] * 6 + [n + 1, n + 2, 6])
            fields.append(write_sector(dice, cells, bytes([cylinder, 0, r, claimed]), 128 << n,
                                       splices))
    length = dice.randrange(99200, 101500)
    cells.write(b"\x4e" * 5000)
    cells.text = cells.text[:length - 1] + "0"
    return cells, fields


def dump(dice: random.Random, cells: Cells, fields: list[Field], placed: bool) -> list[Sector]:
    """Each sector is stored whole, up to the next ID's sync bytes, or just past that ID."""
    sectors, length, budget = [], len(cells.text), 30000
    for field, following in zip(fields, fields[1:] + fields):
        c, h, r, n = field.id
        sector = Sector(r, n, b"", (1, 1), c=c, h=h, place=(field.id_cell // 16 - 1) * placed)
        sectors.append(sector)
        if field.data_cell is None:
            continue
        size = 128 << n
        room = (following.id_cell - 64 - field.data_cell) % length // 16
        whole = cells.read(field.data_cell, size + 2)
        bad = 0x20 * (crc(field.mark, whole[:-2]) != whole[-2:])
        other = min(room + 44, size) if size > room else room - (room % size == 0)
        count = dice.choice([size, size, other])
        sector.data = cells.read(field.data_cell, count if count < budget else room)
        sector.status = bad, bad | 0x40 * (field.mark == 0xF8)
        budget -= len(sector.data) if size > room else 0
    return sectors


def odd_dump(seed: int, cylinders: int, placed: bool) -> tuple[bytes, list[list[Sector]]]:
    """An EDSK, with Offset-Info if `placed`, and its sectors."""
    dice = random.Random(seed)
    made = [odd_track(dice, cylinder) for cylinder in range(cylinders)]
    tracks = [dump(dice, cells, fields, placed) for cells, fields in made]
    lengths = [len(cells.text) // 16 for cells, _ in made]
    return dsk(tracks, lengths=lengths if placed else None), tracks
