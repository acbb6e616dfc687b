"""The ways in which MAME's WD1793 is known to differ. docs/accuracy.md settles each.

`history` is a script's (step, our result, MAME's result), and `number` the step that differs."""

DROPS_DRQ = "A request that is not served: MAME drops DRQ"
LONGEST_WORK_US = 816  # a Restore on cylinder 0, in FM


def last_written(history, number, reg):
    return next(step["value"] for step, _, _ in reversed(history[:number])
                if step["op"] == "out" and step["reg"] == reg)


def following(history, number, reg):
    """Our value and MAME's at the next read of `reg`."""
    return next((ours["value"], mame["value"]) for step, ours, mame in history[number:]
                if step["op"] == "in" and step["reg"] == reg)


def after_seek_of_no_steps(history, number):
    track, data, found = None, None, False
    for step, ours, _ in history[:number]:
        value = step.get("value", ours.get("value"))
        if step.get("reg") == "track":
            track = value
        elif step.get("reg") == "data":
            data = value
        elif step.get("reg") == "command" and value < 0x80 and value & 0xE0 != 0x20:
            found = value & 0xF0 == 0x10 and track == data
    return found


def type1_difference(history, number, opcode):
    step, ours, mame = history[number]
    _, our_end, their_end = next(each for each in reversed(history[:number + 1])
                                 if each[0]["op"] == "wait")
    only_time = step["op"] == "wait" or (step["reg"] == "status" and
                                         ours["value"] ^ mame["value"] == 0x02)
    if only_time and 0 < our_end["elapsed_us"] - their_end["elapsed_us"] <= LONGEST_WORK_US:
        return "Type I: MAME works on its registers in no time", True
    if step.get("reg") == "data" and opcode < 0x10:
        return "Restore: MAME leaves the data register alone", True
    if step.get("reg") == "status" and ours["value"] + 0x08 == mame["value"]:
        return "A good ID after a bad one: MAME keeps CRC Error", True
    if opcode & 0xE0 == 0x20 and after_seek_of_no_steps(history, number):
        return "Seek of no steps: MAME turns the direction outwards", False
    if step.get("reg") in (None, "track") and following(history, number - 2, "status")[0] & 0x04:
        return "Type I: MAME steps out although TRACK00 is on", False
    return None


def status_difference(note, opcode, ours, mame):
    extra = mame & ~ours
    if ours & ~mame == 0x02:
        ours &= ~0x02
        if not extra:
            return DROPS_DRQ
    if ours & ~mame:
        return None
    if note == "interrupt" and not extra & ~0x18:
        return "Force Interrupt while idle: MAME keeps old error bits"
    if opcode >= 0xC0 and not extra & ~0x28:
        return "Read Address and Read Track: MAME keeps old error bits"
    if extra == 0x08:
        return ("No data mark: MAME adds CRC Error" if ours & 0x10 else
                "A good ID after a bad one: MAME keeps CRC Error")
    return None


def transfer_difference(history, number, opcode):
    step, ours, mame = history[number]
    reg, note = step.get("reg"), step["note"]
    status, their_status = following(history, number - (reg in ("track", "sector")) * 2, "status")
    if note.endswith("wrong density"):
        return "The wrong density: the separators find different noise", False
    if opcode & 0xF0 == 0x90 and status & 0x18 == 0x08 and their_status & 0x10:
        return "Multiple read: MAME goes on after a data CRC error", False
    if reg == "status":
        kind = status_difference(note, opcode, status, their_status)
        return kind and (kind, True)
    if reg == "system" and status & 0x02 and ours["value"] - mame["value"] == 0x40:
        return DROPS_DRQ, True
    if note == "write track" and step["op"] == "write" and mame["count"] == ours["count"] + 1:
        return "Write Track: MAME asks for one more byte at the index", True
    if note == "write sector" and (ours.get("count"), mame.get("count")) == (0, 1):
        return "Write Sector: MAME stays busy after a missed first byte", True
    if note == "read track" and step["op"] == "read":
        same = ours["data"][4:-4] == mame["data"][4:len(ours["data"]) - 4]
        return ("Read Track: the bytes at the write splice", True) if same else None
    if note.endswith("settle") and step["op"] == "wait":
        return "E flag: MAME waits 60 ms", False
    return None


def known_difference(history, number):
    """Returns (kind, whether the rest of the script can still be compared), or None."""
    note = history[number][0].get("note")
    judge = type1_difference if note == "type1" else transfer_difference
    return note and judge(history, number, last_written(history, number, "command"))
