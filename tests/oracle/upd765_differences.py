"""The ways in which MAME's µPD765 is known to differ. docs/accuracy.md settles each."""


def result_difference(note, ours, mame):
    """`ours` and `mame` are seven result bytes."""
    bits = bytes(a ^ b for a, b in zip(ours, mame))
    if note == "format" and not any(bits[:3]):
        return "Format Track: the result's ID means nothing", True
    if note == "read id" and ours[1] == 0x01 and bits[:3] == b"\0\4\0":
        return "Read ID on a blank track: MAME adds No Data", True
    if note == "write" and ours[1] == 0x04 and mame[1] in (0, 0x01):
        return "Write Data of a missing sector: MAME does not say No Data", True
    if note.startswith("read track") and not (bits[0] or bits[1] & ~0x04 or any(bits[2:5])):
        return "Read Track: MAME does not count R up", True
    if ours[1] & mame[1] & 0x10:
        return "Overrun: MAME goes on as if the sector had been read", True
    if ours[1] == 0x01 and mame[1] & 0x20:
        return "A blank track or the wrong density: MAME finds IDs in the noise", True
    if note == "scan" and not (ours[1] | mame[1]) & 0x05 and not any(bits[3:5]):
        return "Scan: MAME's status bits are not those of the datasheet", True
    if not (bits[0] or bits[1] or bits[2] & ~0x12 or any(bits[3:])):
        return "Wrong and Bad Cylinder: MAME goes by other IDs", True
    return None


def next_result(history, number):
    return next(bytes.fromhex(ours["data"]) for step, ours, _ in history[number:]
                if step["op"] == "result")


def known_difference(history, number):
    """Returns (kind, whether the rest of the script can still be compared), or None."""
    step, ours, mame = history[number]
    note = step.get("note", "")
    if note == "seek" and (ours.get("value"), mame.get("value")) == (0x81, 0x80):
        return "Seek: MAME clears the unit's busy bit before it is sensed", True
    if note.startswith("scan") and step["op"] == "wait" and mame["elapsed_us"] < 400:
        return "Scan: MAME asks for the first byte before the data mark", True
    if note.startswith("read") and note.endswith("skip"):
        return "Read Data: MAME ignores SK", False
    if " dtl" in note and step["op"] == "read" and mame["count"] == 2 * ours["count"]:
        return "Read Data with N = 0: MAME ignores DTL", True
    if " fm" in note and next_result(history, number)[2] & 0x40:
        return "Reading FM: MAME sees no Control Mark", False
    if step["op"] == "result" and len(ours["data"]) == len(mame["data"]) == 14:
        return result_difference(note, bytes.fromhex(ours["data"]), bytes.fromhex(mame["data"]))
    return None
