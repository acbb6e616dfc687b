"""Each fault that is planted in a controller gives its one finding, whatever follows from it."""

import pytest

from support.beta import mfm_crc
from support.planted import SOUND, Fault, record

RESTORE, SEEK, STEP, STEP_IN, STEP_OUT = (range(0, 0x10), range(0x10, 0x20), range(0x20, 0x40),
                                          range(0x40, 0x60), range(0x60, 0x80))
TYPE_1, READ, WRITE, ADDRESS = range(0x80), range(0x80, 0xA0), range(0xA0, 0xC0), [0xC0]
ANY = range(0x100)
READ_DATA, WRITE_DATA, TRANSFERS = (0x06, 0x46, 0x66), (0x45, 0x49), (0x06, 0x46, 0x66, 0x45, 0x49)


def sends(opcodes, **changes):
    """The chip gets other values: each change is a function of the host's value."""
    def send(order):
        if order.opcode not in opcodes:
            return
        for name, change in changes.items():
            if name in order.loads:
                order.loads[name] = change(order.loads[name])
            elif getattr(order, name, None) is not None:
                setattr(order, name, change(getattr(order, name)))
    return {"send": send}


def shows(opcodes, when=lambda answer, order: True, **changes):
    """The host sees other values: each change is a function of the chip's value."""
    def show(answer, order):
        if order.opcode not in opcodes or not when(answer, order):
            return
        for name, change in changes.items():
            values = next((each for each in (answer.reads, answer.statuses) if name in each),
                          vars(answer))
            values[name] = change(values[name])
    return {"show": show}


def always(value):
    return lambda _: value


def without(bits):
    return lambda value: value & ~bits


def with_bits(bits):
    return lambda value: value | bits


def at(place, change):
    """Changes one of several bytes, if it is there."""
    return lambda values: type(values)(change(value) if index == place else value
                                       for index, value in enumerate(values))


def moved(answer, _):
    return answer.data


def status_has(bits):
    return lambda answer, _: answer.reads["status"] & bits


def flagged(place, bits):
    return lambda answer, _: len(answer.result) > place and answer.result[place] & bits


def repeats(opcodes, when, name):
    """Gives the first such answer again each time."""
    first = []

    def show(answer, order):
        if order.opcode in opcodes and when(order):
            first.append(getattr(answer, name))
            setattr(answer, name, first[0])
    return {"show": show}


def before_any_seek():
    count = iter(range(1000))
    return lambda _: next(count) < 5


def keeps_track_register():
    def show(answer, order):
        if order.opcode in SEEK:
            answer.reads["track"] = 0x7F
        answer.reads = {name: value for name, value in answer.reads.items()
                        if name != "track" or order.opcode in SEEK}
    return {"show": show}


def loads_track(value):
    """Another value is in the track register when the ID is compared."""
    def send(order):
        if order.loads.get("track") == 9 and order.opcode in READ:
            order.loads["track"] = value
        elif order.opcode == 0x1C and order.loads["data"] == 9:
            order.loads["track"] = 9
    return {"send": send, "quiet": True}


WD179X = {
    "seek goes one too far": Fault("head_position", "Seek", quiet=True, **sends(
        [0x1C], data=lambda target: target + (target == 3))),
    "step goes outwards": Fault("step_direction", "Step", **sends(STEP, opcode=always(0x78))),
    "step goes outwards, unwatched": Fault("step_direction", "Step", quiet=True,
                                           **sends(STEP, opcode=always(0x78))),
    "step in stands still": Fault("lost_track", "Step In", quiet=True,
                                  **sends(STEP_IN, opcode=always(0xD8))),
    "step out always counts": Fault("step_track_register", "Step Out",
                                    **sends(STEP_OUT, opcode=with_bits(0x10))),
    "step in never counts": Fault("step_track_register", "Step In",
                                  **sends(STEP_IN, opcode=without(0x10))),
    "seek leaves the track register": Fault("seek_track_register", "Seek",
                                            **keeps_track_register()),
    "steps past track 0": Fault("steps_past_track0", "Step Out",
                                **shows([0x78], track=always(0xFF))),
    "no verify": Fault("verify", "Seek", **sends(SEEK, opcode=without(0x04))),
    "side inverted": Fault("side_select", "Read Sector", **sends(
        READ, system=lambda latch: latch | 0x10)),
    "sector off by one": Fault("wrong_sector", "Read Sector", quiet=True, **sends(
        [0x80], sector=lambda number: 10 if number == 9 else number)),
    "track not compared": Fault("cylinder_compare", "Read Sector", **loads_track(4)),
    "side not compared": Fault("side_compare", "Read Sector", **sends([0x8A], opcode=always(0x80))),
    "density ignored": Fault("density_ignored", "Read Sector", **sends(READ, system=without(0x40))),
    "m ignored": Fault("multiple_sectors", "Read Sector", **sends(READ, opcode=without(0x10))),
    "a0 ignored": Fault("deleted_mark", "Write Sector", **sends(WRITE, opcode=without(0x01))),
    "write garbles": Fault("write_sector_not_read_back", "Write Sector",
                           **sends(WRITE, payload=at(7, with_bits(0xFF)))),
    "write goes to the next sector": Fault("write_sector_not_read_back", "Write Sector", quiet=True,
                                           **sends([0xA0], sector=lambda number: number + 1)),
    "head never unloads": Fault("ready", "Seek", **sends(SEEK, opcode=with_bits(0x08))),
    "disk waits for the host": Fault("lost_data_missing", "Read Sector",
                                     send=lambda order: setattr(order, "late_after", None)),
    "ID's CRC is zero": Fault("read_address_crc", "Read Address",
                              **shows(ADDRESS, data=lambda data: data[:4] + bytes(2))),
    "ID's length code is wrong": Fault("read_address_id", "Read Address",
                                       **shows(ADDRESS, data=at(3, always(2)))),
    "ID has four bytes": Fault("read_address_length", "Read Address",
                               **shows(ADDRESS, data=lambda data: data[:4])),
    "always the same ID": Fault("id_repeats", "Read Address",
                                **repeats(ADDRESS, before_any_seek(), "data")),
    "ID's sector goes to the register": Fault("read_address_sector_register", "Read Address",
                                              **shows(ADDRESS, sector=always(9))),
    "short sector": Fault("read_sector_length", "Read Sector", **shows(
        [0x80], lambda answer, order: not order.late_after, data=lambda data: data[:-1])),
    "data a byte late": Fault("data_shifted", "Read Sector",
                              **shows(READ, moved, data=lambda data: b"\0" + data[:-1])),
    "data bit stuck": Fault("sector_data", "Read Sector", **shows(
        READ, data=lambda data: bytes(byte | 4 for byte in data))),
    "no Read Track": Fault("read_track_no_data", "Read Track", **shows([0xE0], data=always(b""))),
    "no CRC error": Fault("crc_error", "Write Track", **shows(
        READ, moved, status=without(0x08))),
    "no deleted mark": Fault("deleted_mark", "Write Sector", **shows(READ, status=without(0x20))),
    "no Record Not Found": Fault("not_found_flags", "Read Sector",
                                 **shows(READ, status=without(0x10))),
    "Busy outlasts INTRQ": Fault("busy_bit", "Restore",
                                 **shows(range(0xD0), status=with_bits(0x01))),
    "ID's track is one more": Fault("read_address_id", "Read Address", **shows(
        ADDRESS, data=at(0, lambda track: track + 1))),
    "no Head Loaded": Fault("head_loaded", "Restore", **shows(TYPE_1, status=without(0x20))),
    "no Track 0": Fault("track0", "Restore", **shows(TYPE_1, status=without(0x04))),
    "always protected": Fault("write_protect", "Seek", **shows(TYPE_1, status=with_bits(0x40))),
    "writes report lost data": Fault("lost_data", "Write Sector",
                                     **shows(WRITE, status=with_bits(0x04))),
    "interrupt keeps the status type": Fault("status_type", "Force Interrupt",
                                             **shows([0xD0], status=always(0))),
    "status read leaves INTRQ": Fault("intrq_not_cleared", "Restore", **shows(
        set(ANY) - {0xD0}, lines_after=with_bits(0x80))),
    "D0 raises INTRQ": Fault("force_interrupt_intrq", "Force Interrupt",
                             **shows([0xD0], lines=with_bits(0x80))),
    "DRQ outlasts a read": Fault("drq_not_cleared", "Read Sector",
                                 **shows(READ, moved, lines=with_bits(0x40))),
    "no interrupt at the index": Fault("force_interrupt_no_intrq", "Force Interrupt",
                                       **shows([0xD4], hangs=always(("FF", 0x3F)))),
    "search never ends": Fault("read_sector_no_intrq", "Read Sector", **shows(
        [0x80], status_has(0x10), hangs=always(("FF", 0x3F)))),
    "unserved request stays for ever": Fault("write_track_no_intrq", "Write Track", **shows(
        [0xF0], data=always(b""), hangs=always(("FF", 0x7F)))),
    "ID's length code is wrong, with its CRC": Fault("read_address_id", "Read Address", **shows(
        ADDRESS, data=lambda data: data[:3] + b"\2" + mfm_crc(0xFE, data[:3] + b"\2"))),
    "write is a byte late": Fault("write_sector_not_read_back", "Write Sector",
                                  **sends(WRITE, payload=lambda data: b"\0" + data[:-1])),
    "IDs come at once": Fault("id_time", "Read Address", **shows(ADDRESS, wait_us=always(20))),
    "no Write Track": Fault("write_track_no_request", "Write Track",
                            **shows([0xF0], data=always(b""), hangs=always(("FF", 0x3F)))),
    "seek stays busy": Fault("seek_stays_busy", "Seek", **shows(SEEK, hangs=always(("1F", 0x21)))),
    "no index pulse": Fault("index_stuck", "Seek", **shows(SEEK, hangs=always(("1F", 0x20)))),
    "slow steps": Fault("step_time", "Seek", **shows([0x18], wait_us=lambda us: 10 * us)),
    "slow bytes": Fault("byte_rate", "Read Sector", **shows(READ, byte_us=always(64))),
    "search gives up at once": Fault("search_time", "Read Sector", **shows(
        [0x80], status_has(0x10), wait_us=always(100))),
}

UPD765 = {
    "seek goes one too far": Fault(
        "head_position", "Seek", **sends([0x0F], rest=at(1, lambda target: target + (target == 3))),
        **shows([0x08], result=at(1, lambda cylinder: cylinder - (cylinder == 4)))),
    "present cylinder is wrong": Fault("seek_present_cylinder", "Seek",
                                       **shows([0x08], result=at(1, lambda count: 2 * count))),
    "head ignored": Fault("side_select", "Read Data", **sends(
        READ_DATA, rest=lambda rest: [0, rest[1], 0, *rest[3:]] if rest[0] else rest)),
    "H not compared": Fault("side_compare", "Read Data", **sends(
        READ_DATA, rest=lambda rest: [*rest[:2], rest[0] >> 2, *rest[3:]])),
    "C not compared": Fault("cylinder_compare", "Read Data", **sends(
        READ_DATA, rest=at(1, lambda c: 3 if c == 4 else c))),
    "density ignored": Fault("density_ignored", "Read Data", **sends([0x06], opcode=always(0x46))),
    "SK ignored": Fault("skip_flag", "Read Data", **sends([0x66], opcode=always(0x46))),
    "SK always on": Fault("skip_flag", "Read Data", **sends([0x46], opcode=always(0x66))),
    "EOT ignored": Fault("multiple_sectors", "Read Data", **sends(
        [0x46], rest=lambda rest: [*rest[:5], 4 if rest[5] == 6 else rest[5], *rest[6:]])),
    "deleted mark not written": Fault("deleted_mark", "Write Deleted Data",
                                      **sends([0x49], opcode=always(0x45))),
    "format ignores the IDs": Fault("format_track_not_read_back", "Format Track",
                                    **sends([0x4D], payload=at(10, always(4)))),
    "disk waits for the host": Fault("lost_data_missing", "Read Data",
                                     send=lambda order: setattr(order, "late_after", None)),
    "no End of Cylinder": Fault("end_of_cylinder", "Read Data", **shows(
        TRANSFERS, flagged(1, 0x80),
        result=lambda result: [result[0] & 7, 0, result[2], result[3] + 1, result[4], 1, 2])),
    "never abnormal": Fault("termination_code", "Read Data",
                            **shows(TRANSFERS, result=at(0, without(0x40)))),
    "result names the next sector": Fault("result_id", "Read Data", **shows(
        TRANSFERS, flagged(1, 0x80), result=at(5, lambda r: r + 1))),
    "no head in ST0 or ST3": Fault("result_unit", "Sense Drive Status",
                                   **shows([*TRANSFERS, 0x04], result=at(0, without(0x04)))),
    "no Wrong Cylinder": Fault("wrong_cylinder_flags", "Read Data",
                               **shows(TRANSFERS, result=at(2, without(0x10)))),
    "No Data is Missing Mark": Fault("not_found_flags", "Read Data", **shows(
        TRANSFERS, flagged(1, 0x04), result=at(1, always(0x01)))),
    "no CRC error": Fault("crc_error", "Read Data", **shows(
        READ_DATA, flagged(1, 0x20), result=lambda result: [0x40, 0x80, 0, *result[3:]])),
    "weak cells are firm": Fault("weak_cells_firm", "Read Data", **repeats(
        READ_DATA, lambda order: order.rest[1:4] == [2, 0, 5], "data")),
    "always the same ID": Fault("id_repeats", "Read ID",
                                **repeats([0x4A], before_any_seek(), "result")),
    "no Seek End": Fault("seek_end_flag", "Recalibrate",
                         **shows([0x08], result=at(0, without(0x20)))),
    "never track 0": Fault("track0", "Sense Drive Status",
                           **shows([0x04], result=at(0, without(0x10)))),
    "sense never says 80": Fault("sense_interrupt_idle", "Sense Interrupt Status", **shows(
        [0x08], lambda answer, _: answer.statuses["idle"] == 0x80 and answer.result == [0x80],
        result=always([0x20, 0]))),
    "sense answers during a seek": Fault("sense_during_seek", "Sense Interrupt Status", **shows(
        [0x08], lambda answer, _: answer.statuses["idle"] == 0x81, result=always([0, 1]))),
    "recalibrate raises no interrupt": Fault("no_seek_end", "Recalibrate", **shows(
        [0x08], lambda answer, _: answer.result == [0x20, 0], result=always([0x80]))),
    "invalid command has two results": Fault("invalid_phases", "Invalid",
                                             **shows([0x1F], result=always([0x80, 0]))),
    "six result bytes": Fault("result_length", "Read ID", **shows(
        [*TRANSFERS, 0x4A], result=lambda result: result[:6])),
    "no result after a read": Fault("result_length", "Read Data",
                                    **shows([0x66], result=always([]))),
    "Read ID ends abnormally": Fault("termination_code", "Read ID",
                                     **shows([0x4A], result=at(0, with_bits(0x40)))),
    "seeks end abnormally": Fault("termination_code", "Recalibrate", **shows(
        [0x08], flagged(0, 0x20), result=at(0, with_bits(0x40)))),
    "no busy bit in commands": Fault("busy_bit", "Specify", **shows(ANY, command=without(0x10))),
    "no execution bit": Fault("execution_bit", "Read Data", **shows(ANY, request=without(0x20))),
    "seek bit sticks": Fault("seek_bits", "Sense Interrupt Status",
                             **shows([0x08], idle=with_bits(0x01))),
    "no Format Track": Fault("format_track_no_request", "Format Track",
                             **shows([0x4D], data=always(b""), hangs=always(("2FFD", 0x30)))),
    "search never ends": Fault("read_data_stays_busy", "Read Data",
                               **shows(READ_DATA, flagged(1, 0x04), hangs=always(("2FFD", 0x30)))),
}

FAULTS = {f"{board}: {name}": (board, fault)
          for board, faults in (("beta128", WD179X), ("plus3", UPD765))
          for name, fault in faults.items()}


def replay(api, board, fault):
    trace, image = record(api, board, fault)
    return lambda **query: api.post(f"/v1/images/{image}/replay", trace, commit=False, expect=200,
                                    **query).json


@pytest.mark.parametrize("board", ["beta128", "plus3"])
def test_a_sound_controller_gives_no_finding(api, board):
    report = replay(api, board, SOUND)()
    assert (report["ok"], report["findings"]) == (True, [])


@pytest.mark.parametrize("name", FAULTS)
def test_a_planted_fault_gives_its_one_finding(api, name):
    board, fault = FAULTS[name]
    play = replay(api, board, fault)
    report = play()
    assert [(each["id"], each["command"]) for each in report["findings"]] == [
        (fault.finding, fault.command)], [each["explanation"] for each in report["findings"]]
    assert report["ok"] == (report["findings"][0]["severity"] == "timing")
    assert play(ignore=fault.finding)["ok"]
