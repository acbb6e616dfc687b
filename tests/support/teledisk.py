"""Writes TD0 files, plain or in either of Teledisk's packings."""

import bisect
import struct
from collections.abc import Callable

from .image_files import Sector


def _shifted(crc: int) -> int:
    for _ in range(8):
        crc = (crc << 1 ^ (0xA097 if crc & 0x8000 else 0)) & 0xFFFF
    return crc


CRC_TABLE = [_shifted(byte << 8) for byte in range(256)]


def crc16(data: bytes) -> int:
    crc = 0
    for byte in data:
        crc = (crc << 8 & 0xFFFF) ^ CRC_TABLE[crc >> 8 ^ byte]
    return crc


class Tree:
    """LZHUF's adaptive Huffman tree. A node is [weight, child]; a leaf's child is 627 + symbol."""

    def __init__(self) -> None:
        self.grow([[1, 627 + symbol] for symbol in range(314)])

    def grow(self, nodes: list[list[int]]) -> None:
        for child in range(0, 626, 2):
            parent = [nodes[child][0] + nodes[child + 1][0], child]
            bisect.insort_right(nodes, parent, key=lambda node: node[0])
        self.nodes = nodes
        self.parents = {child: at for at, (_, child) in enumerate(nodes)}

    def encode(self, symbol: int) -> str:
        bits, at = "", self.parents[627 + symbol]
        while at != 626:
            bits, at = str(at & 1) + bits, self.parents[at & ~1]
        if self.nodes[626][0] == 0x8000:
            self.grow([[(weight + 1) // 2, child] for weight, child in self.nodes if child >= 627])
        nodes, at = self.nodes, self.parents[627 + symbol]
        while at != 626:
            nodes[at][0] += 1
            last = bisect.bisect_left(nodes, nodes[at][0], at + 1, 626, key=lambda n: n[0]) - 1
            nodes[at], nodes[last] = nodes[last], nodes[at]
            self.parents[nodes[at][1]], self.parents[nodes[last][1]] = at, last
            at = self.parents[last & ~1]
        nodes[626][0] += 1
        return bits


def lzhuf(data: bytes) -> bytes:
    prefixes, code = [], 0
    for length, count in enumerate([1, 3, 8, 12, 24, 16], 3):
        prefixes += [f"{code + i:0{length}b}" for i in range(count)]
        code = (code + count) * 2
    tree, pieces, at = Tree(), [], 0
    while at < len(data):
        start = data.rfind(data[at:at + 60], max(0, at - 4000), at + 59)
        if start < 0 or at + 60 > len(data):
            pieces.append(tree.encode(data[at]))
            at += 1
        else:
            back = at - start - 1
            pieces.append(tree.encode(253 + 60) + prefixes[back >> 6] + f"{back & 63:06b}")
            at += 60
    bits = "".join(pieces) + "0" * 23
    return int(bits[:len(bits) // 8 * 8], 2).to_bytes(len(bits) // 8, "big")


def lzw(data: bytes) -> bytes:
    packed, at = b"", 0
    while at < len(data):
        table = {bytes([byte]): byte for byte in range(256)}
        codes: list[int] = []
        while at < len(data) and len(codes) < 4096:
            end = at + 1
            while end < len(data) and data[at:end + 1] in table:
                end += 1
            codes.append(table[data[at:end]])
            if len(table) < 4096:
                table[data[at:end + 1]] = len(table)
            at = end
        bits = sum(code << 12 * i for i, code in enumerate(codes))
        packed += struct.pack("<H", 3 * len(codes))
        packed += bits.to_bytes((3 * len(codes) + 1) // 2, "little")
    return packed


PACKINGS: dict[str, tuple[bytes, int, Callable[[bytes], bytes]]] = {
    "plain": (b"TD", 21, bytes), "lzhuf": (b"td", 21, lzhuf), "lzw": (b"td", 15, lzw)}


def td0(tracks: list[list[Sector]], sides: int = 1, packing: str = "plain", rate: int = 0,
        bodies: dict[int, bytes] | None = None) -> bytes:
    """`bodies` has the method and body of the sectors that are not stored raw, by their R."""
    comment = struct.pack("<H6B", 3, 90, 0, 1, 0, 0, 0) + b"hi\0"
    body = struct.pack("<H", crc16(comment)) + comment
    for i, track in enumerate(tracks):
        head = bytes([len(track), i // sides, i % sides])
        body += head + bytes([crc16(head) & 0xFF])
        for s in track:
            body += s.id + bytes([s.flags or 0, crc16(s.content) & 0xFF])
            if not (s.flags or 0) & 0x30:
                stored = (bodies or {}).get(s.r, b"\0" + s.content)
                body += struct.pack("<H", len(stored)) + stored
    signature, version, pack = PACKINGS[packing]
    head = signature + bytes([0, 0, version, rate, 1, 0x80, 0, sides])
    return head + struct.pack("<H", crc16(head)) + pack(body + b"\xff\0\0\0")
