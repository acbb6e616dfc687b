"""Draws port accesses as the levels of wires, and writes those as a VCD or a CSV."""

CHIP_PORTS = {0x1F: 0, 0x3F: 1, 0x5F: 2, 0x7F: 3, 0x2FFD: 0, 0x3FFD: 1}


def accesses_of(trace):
    """(nanoseconds, direction, port, value) for each line of a trace that fdcd wrote."""
    time, found = 0, []
    for line in trace.splitlines():
        if line.startswith("+"):
            delta, way, port, value = line.split()
            time += int(delta)
            found.append((time, way, int(port, 16), int(value, 16)))
    return found


def _cycle(time, way, address, value, select):
    """The data are right only at the strobe's end, and change as it ends."""
    strobe = "rd" if way == "R" else "wr"
    return [(time - 200, {"a": address, "d": value ^ 0xFF}), (time, {select: 1, strobe: 1}),
            (time + 200, {"d": value}), (time + 400, {select: 0, strobe: 0, "d": 0x55})]


def at_pins(accesses):
    """(time, {wire: value}) for each change, with 1 for active. Another device shares rd."""
    changes = [(0, {"cs": 0, "rd": 0, "wr": 0, "a": 0, "d": 0})]
    for time, way, port, value in accesses:
        if port in CHIP_PORTS:
            changes += _cycle(time, way, CHIP_PORTS[port], value, "cs")
            changes += [(time + 500, {"rd": 1}), (time + 600, {"rd": 0})]
    return changes


def at_bus(accesses):
    """The same for a Z80, which also reads its memory, and once its keyboard."""
    changes = [(0, {"iorq": 0, "rd": 0, "wr": 0, "a": 0, "d": 0}),
               *_cycle(300, "R", 0x7FFE, 0xBF, "iorq")]
    for time, way, port, value in accesses:
        changes += _cycle(time, way, port if port > 0xFF else value << 8 | port, value, "iorq")
        changes += [(time + 500, {"rd": 1}), (time + 600, {"rd": 0})]
    return changes


def _bits(changes, address_bits, active):
    """The same with a wire for each bit, at its electrical level."""
    widths = {"a": address_bits, "d": 8}
    for time, values in changes:
        wires = {name: int(value == active) for name, value in values.items() if name not in widths}
        for bus in sorted(widths.keys() & values.keys()):
            wires |= {f"{bus}{bit}": values[bus] >> bit & 1 for bit in range(widths[bus])}
        yield time, wires


def csv(changes, address_bits, name=str.upper, active=0, time="Time [s]",
        stamp=lambda ns: f"{(ns - 5000) / 1e9:.9f}"):
    """As Saleae's Logic exports it: a row for each change, in seconds from a trigger."""
    levels, rows = {}, []
    for when, wires in _bits(changes, address_bits, active):
        levels |= wires
        rows.append(",".join([stamp(when), *map(str, levels.values())]))
    return "\n".join([",".join([time, *map(name, levels)]), *rows, ""])


def vcd(changes, address_bits, name=str.upper, active=0):
    """As an analyser writes it, in steps of 100 ns. The codes differ in their case alone."""
    codes, lines = {}, []
    for time, wires in _bits(changes, address_bits, active):
        for wire in wires:
            codes.setdefault(wire, chr((65, 97)[len(codes) % 2] + len(codes) // 2))
        lines.append(f"#{time // 100} " + " ".join(f"{v}{codes[w]}" for w, v in wires.items()))
    variables = [f"$var wire 1 {code} {name(wire)} $end" for wire, code in codes.items()]
    return "\n".join(["$timescale 100 ns $end", "$scope module probe $end", *variables,
                      "$upscope $end", "$enddefinitions $end", *lines,
                      f"#{changes[-1][0] // 100 + 10}", ""])
