"""Traces of controllers with one fault, made by putting the fault around our own chips.

A host gives the commands of a tour of the disk. `Fault.send` changes each before our chip gets it,
and `Fault.show` changes the answer before the host sees it. The trace has the host's view, so all
that follows from the fault is in it.
"""

from copy import deepcopy
from dataclasses import dataclass, field
from typing import Callable

from . import beta
from .image_files import Sector, dsk, noise, plain_tracks
from .rig import Drive, command, delay, inp, out, read, result, upload, wait, write

HANG_US = 5_000_000
LATE_US = 1000


@dataclass
class Fault:
    finding: str
    command: str  # the one at fault
    send: Callable | None = None
    show: Callable | None = None
    quiet: bool = False  # the host reads no register and no Type I status, like most games


SOUND = Fault("", "")


@dataclass
class Order:
    """One command, as the host means it."""
    opcode: int
    loads: dict = field(default_factory=dict)  # WD179x: the registers written before it
    rest: list = field(default_factory=list)  # µPD765: the command's other bytes
    payload: bytes | None = None
    late_after: int | None = None  # bytes, after which the host is away for a while
    pause_us: int = 100


@dataclass
class Answer:
    data: bytes
    wait_us: int
    byte_us: int = 32
    hangs: tuple | None = None  # the port that the host polls for ever, and what it reads
    reads: dict = field(default_factory=dict)  # WD179x: what it then reads, in order
    result: list = field(default_factory=list)  # µPD765
    statuses: dict = field(default_factory=dict)  # µPD765: the main status, by phase


class Recorder:
    def __init__(self, board):
        self.lines = ["fdc-trace 1", f"board {board}", "clock 1000000"]

    def access(self, after_us, way, port, value, span_us=0):
        run = f" *{span_us // 10 + 1} {span_us}" if span_us >= 10 else ""
        self.lines.append(f"+{after_us} {way} {port} {value:02X}{run}")

    def transfer(self, order, answer, status_port, data_port, waiting, request):
        for index, byte in enumerate(answer.data):
            if index == order.late_after:
                self.access(LATE_US, "R", status_port, request)
            else:
                self.access(answer.byte_us - 12, "R", status_port, waiting)
                self.access(6, "R", status_port, request)
            self.access(6, "R" if order.payload is None else "W", data_port, byte)


def run_data_phase(drive, before, order, fill, after):
    """The bytes moved, the time that was not spent on them, and the results of `after`."""
    first = order.late_after or 20000
    if order.payload is not None:
        moving = [write(order.payload, fill)]
    else:
        moving = [read(first), *([delay(LATE_US), read(20000)] if order.late_after else [])]
    answer = drive.script(delay(order.pause_us), before, moving, after)
    results = answer["steps"][-len(after) - len(moving):]
    if order.payload is None:
        data = b"".join(bytes.fromhex(each.get("data", "")) for each in results[:len(moving)])
    else:
        data = order.payload.ljust(results[0]["count"], bytes([fill]))[:results[0]["count"]]
    idle_us = max(answer["emulated_us"] - order.pause_us - 32 * len(data), 20)
    return data, idle_us, results[len(moving):]


# The Beta128

WD_PORTS = {"system": "FF", "track": "3F", "sector": "5F", "data": "7F", "status": "1F"}
WD_READS = {"lines": "system", "status": "status", "lines_after": "system", "track": "track",
            "sector": "sector"}


def plain_noise(size, seed):
    """Without Write Track's control bytes."""
    return bytes(byte % 0xF5 for byte in noise(size, seed))


ODD_TRACK = b"".join([
    beta.sector(1, plain_noise(256, 1), c=4), beta.sector(2, plain_noise(256, 2), c=4, crc=b"xx"),
    beta.sector(3, plain_noise(256, 3), c=4, id_crc=b"xx"), beta.sector(4, None, c=4, n=1),
    beta.sector(5, plain_noise(512, 5), c=4)])


def wd_tour():
    def do(opcode, payload=None, late_after=None, pause_us=100, **loads):
        return Order(opcode, loads, [], payload, late_after, pause_us)

    return [
        do(0x08, pause_us=2000), *[do(0xC0) for _ in range(5)], do(0x80, sector=1),
        do(0x1C, data=3), do(0x80, sector=2), do(0xC0),
        do(0x80, sector=5, system=beta.SIDE_1), do(0x80, sector=6), do(0x18, data=3, system=0x3C),
        do(0x38), do(0xC0), do(0x80, sector=3, track=4), do(0x58), do(0x80, sector=4, track=5),
        do(0x68), do(0x80, sector=1, track=4),
        do(0xA0, noise(256, 6), sector=6), do(0x80, sector=6), do(0x80, sector=7),
        do(0xA1, noise(256, 8), sector=8), do(0x80, sector=8), do(0x90, sector=15),
        do(0x80, sector=17), do(0x80, sector=1, track=9), do(0x1C, data=9),
        do(0x8A, sector=1, track=4), do(0x80, system=0x7C), do(0x80, late_after=9, system=0x3C),
        do(0xF0, ODD_TRACK), *[do(0x80, sector=number) for number in range(1, 6)],
        do(0xE0), do(0xD0), do(0xD8), do(0xD0), do(0xD4), do(0xD0), do(0x18, data=1),
        do(0x80, sector=9), do(0x0B), do(0x78), do(0x80, sector=3, track=0), do(0x10, data=0),
        do(0x80), do(0x08), do(0x80, pause_us=4_000_000)]


def wd_answer(drive, order):
    before = [*(out(name, value) for name, value in order.loads.items()),
              out("command", order.opcode)]
    after = [wait("intrq", timeout_us=20 if order.opcode == 0xD0 else 3_000_000),
             *(inp(register) for register in WD_READS.values())]
    data, idle_us, results = run_data_phase(drive, before, order, 0x4E, after)
    return Answer(data, idle_us, reads={name: each["value"]
                                        for name, each in zip(WD_READS, results[1:])})


def wd_record(recorder, order, answer, quiet):
    recorder.access(order.pause_us, "W", "FF", order.loads.get("system", recorder.latch))
    recorder.latch = order.loads.get("system", recorder.latch)
    for name, value in order.loads.items():
        if name != "system":
            recorder.access(10, "W", WD_PORTS[name], value)
    recorder.access(10, "W", "1F", order.opcode)
    search_us = min(answer.wait_us, 150_000) if answer.data else answer.wait_us
    if order.opcode not in (0xD0, 0xD8):
        recorder.access(10, "R", "FF", 0x3F, search_us)
    recorder.transfer(order, answer, "FF", "7F", 0x3F, 0x7F)
    if answer.wait_us > search_us:
        recorder.access(10, "R", "FF", 0x3F, answer.wait_us - search_us)
    if answer.hangs is not None:
        recorder.access(10, "R", *answer.hangs, HANG_US)
        return
    for name, value in answer.reads.items():
        if not quiet or name == "lines" or (name == "status" and order.opcode >= 0x80):
            recorder.access(20, "R", WD_PORTS[WD_READS[name]], value)


WD_DISK = noise(8 * 2 * 16 * 256, "beta")


def wd_disk(api):
    return upload(api, WD_DISK, "noise.trd")


# The +3

def upd_tour():
    def do(*data, payload=None, late_after=None, pause_us=100):
        return Order(data[0], {}, list(data[1:]), payload, late_after, pause_us)

    def sectors(opcode, c, first, last=None, h=0, head=0, n=2, **more):
        return do(opcode, head << 2, c, h, first, n, last or first, 0x2A, 0xFF, **more)

    def seek(*data):
        return [do(*data), do(0x08, pause_us=200_000), do(0x08)]

    ids = bytes(byte for r in (3, 1, 2) for byte in (5, 0, r, 2))
    return [
        do(0x03, 0xAF, 0x03), *seek(0x07, 0), do(0x04, 0), *[do(0x4A, 0) for _ in range(5)],
        sectors(0x46, 0, 1), do(0x0F, 0, 3), do(0x08), do(0x08, pause_us=200_000), do(0x04, 4),
        sectors(0x46, 3, 2), do(0x4A, 0), sectors(0x46, 3, 4, 6), sectors(0x46, 3, 1, h=1, head=1),
        sectors(0x45, 3, 7, payload=noise(512, 7)), sectors(0x46, 3, 7), sectors(0x46, 3, 8),
        sectors(0x49, 3, 9, payload=noise(512, 9)), sectors(0x46, 3, 9),
        sectors(0x46, 3, 17), sectors(0x46, 4, 1), sectors(0x46, 3, 1, h=1), sectors(0x06, 3, 1),
        sectors(0x46, 3, 1, late_after=9), *seek(0x0F, 0, 2), sectors(0x46, 2, 1),
        sectors(0x66, 2, 1, 3), sectors(0x46, 2, 1, 3), sectors(0x46, 2, 4), sectors(0x46, 2, 5),
        sectors(0x46, 2, 5), sectors(0x46, 2, 5), *seek(0x0F, 0, 5),
        do(0x4D, 0, 2, 3, 0x52, 0xE5, payload=ids), sectors(0x46, 5, 2), sectors(0x46, 5, 4),
        do(0x1F), *seek(0x07, 0), sectors(0x46, 0, 2)]


def upd_answer(drive, order):
    before = [command(order.opcode, *order.rest)]
    data, idle_us, results = run_data_phase(drive, before, order, 0, [result(), inp("status")])
    idle = results[1]["value"]
    seeking = idle & 0x0F
    statuses = {"command": 0x90 | seeking, "waiting": 0x30, "answering": 0xD0 | seeking,
                "idle": idle, "request": 0xF0 if order.payload is None else 0xB0}
    if order.opcode in (0x07, 0x0F):
        statuses["command"] = 0x90
    return Answer(data, idle_us, result=list(bytes.fromhex(results[0]["data"])), statuses=statuses)


def upd_record(recorder, order, answer, quiet):
    status = answer.statuses
    recorder.access(order.pause_us, "W", "3FFD", order.opcode)
    for byte in order.rest:
        recorder.access(15, "R", "2FFD", status["command"])
        recorder.access(6, "W", "3FFD", byte)
    if answer.wait_us > 500:
        recorder.access(20, "R", "2FFD", status["waiting"], answer.wait_us)
    recorder.transfer(order, answer, "2FFD", "3FFD", status["waiting"], status["request"])
    if answer.hangs is not None:
        recorder.access(10, "R", *answer.hangs, HANG_US)
        return
    for byte in answer.result:
        recorder.access(20, "R", "2FFD", status["answering"])
        recorder.access(6, "R", "3FFD", byte)
    recorder.access(20, "R", "2FFD", status["idle"])


def upd_disk(api):
    tracks = plain_tracks(8, 2)
    readings = b"".join(noise(256, "firm") + noise(256, copy) for copy in range(3))
    tracks[4] = [Sector(1, c=2), Sector(2, c=2, status=(0, 0x40)), Sector(3, c=2),
                 Sector(4, c=2, status=(0x20, 0x20)),
                 Sector(5, c=2, data=readings, status=(0x20, 0x20))]
    return upload(api, dsk(tracks, sides=2), "noise.dsk")


def record(api, board, fault=SOUND):
    """The trace of a controller with `fault`, and an image that is as its disk was before."""
    recorder = Recorder(board)
    if board == "beta128":
        disk, tour, ask, note = wd_disk, wd_tour(), wd_answer, wd_record
        start, recorder.latch = [out("system", beta.SIDE_0)], beta.SIDE_0
        recorder.access(0, "W", "FF", beta.SIDE_0)
    else:
        disk, tour, ask, note = upd_disk, upd_tour(), upd_answer, upd_record
        start = [out("motor", 8), delay(2_000_000), [command(8), result()] * 4]
        recorder.access(0, "W", "1FFD", 8)
        recorder.access(2_000_000, "R", "2FFD", 0x80)
    with Drive(api, disk(api), board, sides=2) as drive:
        drive.script(start)
        for order in tour:
            sent = deepcopy(order)
            if fault.send:
                fault.send(sent)
            answer = ask(drive, sent)
            if order.payload is not None:
                answer.data = (order.payload + answer.data[len(order.payload):])[:len(answer.data)]
            if fault.show:
                fault.show(answer, order)
            note(recorder, order, answer, fault.quiet)
            if answer.hangs is not None:
                break
    return "\n".join(recorder.lines) + "\n", disk(api)
