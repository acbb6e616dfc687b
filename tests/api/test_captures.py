"""Wires as traces: a simulator's VCD, and a logic analyser's CSV."""

import subprocess

import pytest

from support import beta, rig, wires
from support.rig import Drive, make_disk, pattern

SCRIPTS = {
    "beta128": [beta.start(), beta.seek(1), beta.write_sector(3, pattern(999, 256)),
                beta.read_sector(3, pattern(999, 256))],
    "plus3": [rig.out("motor", 8), rig.delay(500000), rig.command(0x03, 0xAF, 0x03),
              rig.command(0x46, 0, 0, 0, 1, 2, 1, 0x2A, 0xFF), rig.read(512, pattern(0, 512)),
              rig.result()],
}
ADDRESS_BITS = {("beta128", "pins"): 2, ("plus3", "pins"): 1, ("beta128", "bus"): 8,
                ("plus3", "bus"): 16}
everywhere = pytest.mark.parametrize("board, place", ADDRESS_BITS)


class Recording:
    """A script's accesses, at least a microsecond apart."""

    def __init__(self, api, board):
        self.api, self.board = api, board
        with Drive(api, make_disk(api, "pattern", board), board) as drive:
            drive.run(*SCRIPTS[board])
        self.operation = drive.operation
        self.path = f"/v1/images/{make_disk(api, 'pattern', board)}/replay"
        self.accesses, time = [], 1000
        for when, *access in self.played(drive.operation):
            time = max(when // 100 * 100 + 2000, time + 1000)
            self.accesses.append((time, *access))

    def played(self, operation):
        return wires.accesses_of(self.api.get(f"/v1/operations/{operation}/trace").text)

    def changes(self, place):
        return (wires.at_pins if place == "pins" else wires.at_bus)(self.accesses)

    def text(self, form, place="pins", **options):
        return form(self.changes(place), ADDRESS_BITS[self.board, place], **options)

    def replay(self, body, **query):
        return self.api.post(self.path, body, commit=False, **query)

    def check(self, body, place="pins", slack=0, **query):
        """The capture is found right, and gives the script's accesses at their times."""
        report = self.replay(body, expect=200, **query).json
        assert report["ok"], report
        timed = self.replay(body, mode="timed", expect=200, **query).json
        got, wanted = self.played(timed["operation"]), self.accesses
        if place == "pins":
            latch = (0xFF, 0x1C) if self.board == "beta128" else (0x1FFD, 0x08)
            assert got.pop(0) == (0, "W", *latch)
            wanted = [access for access in wanted if access[2] in wires.CHIP_PORTS]
        assert [(way, port, way == "W" and value) for _, way, port, value in got] == [
            (way, port, way == "W" and value) for _, way, port, value in wanted]
        assert max(abs(ours[0] - theirs[0]) for ours, theirs in zip(got, wanted)) <= slack
        return {warning["id"]: warning for warning in report["warnings"]}


@pytest.fixture(scope="module")
def recordings(api):
    return {board: Recording(api, board) for board in SCRIPTS}


@pytest.fixture
def recording(recordings):
    return recordings["beta128"]


@everywhere
@pytest.mark.parametrize("form", [wires.csv, wires.vcd])
def test_an_analysers_wires_give_the_accesses(recordings, board, place, form):
    warnings = recordings[board].check(recordings[board].text(form, place), place)
    assert f"board {board} at the " in warnings["wiring"]["detail"]
    assert "rd=rd:low" in warnings["wiring"]["detail"]
    assert warnings["other_ports"]["count"] == 1 if place == "bus" else warnings["assumed_lines"]


BENCH = """`timescale 1ns/1ps
module ram(input cs, rd, wr, input [1:0] addr, input [7:0] data); endmodule
module wd(input io_en, rd, wr, input [{top}:0] addr, input [7:0] din, dout); endmodule
module z80(input m1_n, iorq_n, rd_n, wr_n, input [15:0] A, input [7:0] di, dout); endmodule
module tb;
  reg busy = 0, reading = 0; reg [15:0] port; reg [7:0] value; real heat = 1.5;
  reg [1999:0] wide = {{2000{{1'b1}}}};
  wire [7:0] to_cpu = reading ? value : 8'hzz, from_cpu = reading ? 8'hxx : value;
  ram before(busy, busy, 1'b0, 2'd0, 8'd0);
  {device}
  task access(input [63:0] at, input reads, input [15:0] where, input [7:0] what); begin
    #(at - $time) port = where; reading = reads; value = what; busy = 1; #300 busy = 0;
    $display("%0t %s %h %h", at, reads ? "R" : "W", where, what);
  end endtask
  initial begin
    $timeformat(-9, 2, " ns", 0); $dumpfile("bench.vcd"); $dumpvars;
    {accesses}
    #10 $finish;
  end
endmodule
"""
DEVICES = {
    "pins": "wd fdc(busy, busy & reading, busy & !reading, port, from_cpu, to_cpu);",
    "bus": "z80 cpu(1'b1, !busy, !(busy & reading), !(busy & !reading), port, to_cpu, from_cpu);",
}


@everywhere
def test_a_test_bench_under_icarus(recordings, board, place, tmp_path):
    recording = recordings[board]
    ports = wires.CHIP_PORTS if place == "pins" else range(0x10000)
    calls = [f"access({time}, {int(way == 'R')}, {ports[port]}, {value});"
             for time, way, port, value in recording.accesses if port in ports]
    (tmp_path / "tb.v").write_text(BENCH.format(
        top=ADDRESS_BITS[board, "pins"] - 1, device=DEVICES[place], accesses="\n".join(calls)))
    subprocess.run(["iverilog", "-s", "tb", "tb.v"], cwd=tmp_path, check=True, capture_output=True)
    transcript = subprocess.check_output(["vvp", "a.out"], cwd=tmp_path)
    warnings = recording.check((tmp_path / "bench.vcd").read_bytes(), place)
    assert ("in tb.fdc" if place == "pins" else "in tb.cpu") in warnings["wiring"]["detail"]
    if place == "bus":
        assert list(recording.check(transcript, place)) == ["simulator_lines"]


@pytest.mark.parametrize("output", ["csv:time=true:dedup=true", "vcd",
                                    "csv:label=channel:time=true:dedup=true", "csv"])
def test_what_sigrok_writes(api, output, tmp_path):
    """At 12 MHz its times are cut to 83 ns a sample, and a row may be a sample without any."""
    accesses = [(3000 * (i + 1), way, port, value) for i, (way, port, value) in enumerate(
        [("W", 0x1F, 0xD0), ("W", 0x5F, 0xA7), *[("R", 0x5F, 0xA7)] * 99, ("R", 0x5F, 0xA6)])]
    heading, *rows = (row.split(",", 1) for row in wires.csv(
        wires.at_pins(accesses), 2, stamp=str).splitlines())
    samples = [heading[1]]
    for (_, levels), (until, _) in zip(rows, rows[1:]):
        samples += [levels] * (int(until) * 12 // 1000 - len(samples) + 1)
    (tmp_path / "in.csv").write_text("\n".join(samples) + "\n")
    subprocess.run(["sigrok-cli", "-I", "csv:samplerate=12000000", "-i", "in.csv", "-o", "in.sr"],
                   cwd=tmp_path, check=True)
    body = subprocess.check_output(["sigrok-cli", "-i", "in.sr", "-O", output], cwd=tmp_path)
    report = api.post(f"/v1/images/{make_disk(api, 'pattern')}/replay", body, mode="timed",
                      expect=200).json
    first = report["first_mismatch"]
    assert (report["accesses"], report["mismatches"]) == (103, 1)
    assert (first["port"], first["expected"], first["got"], first["time_us"]) == (
        0x5F, 0xA6, 0xA7, 306)


@pytest.mark.parametrize("board", SCRIPTS)
def test_our_own_waveform_replays(api, recordings, board):
    recording = recordings[board]
    vcd = api.get(f"/v1/operations/{recording.operation}/trace", format="vcd").body
    report = recording.replay(vcd, mode="timed", expect=200).json
    assert report["ok"] and not report["warnings"]
    assert recording.played(report["operation"]) == recording.played(recording.operation)


@pytest.mark.parametrize("mark, active", [
    ("{}_n", 0), ("/{}", 0), ("n{}", 0), ("~{}", 0), ("{}#", 0), ("FDC_{}N", 0), ("i_{}_n", 0),
    ("{}", 1), ("top/fdc/{}_i", 1)])
def test_usual_names_and_polarities(recording, mark, active):
    def name(wire):
        buses = {"a": "ADDR[{}]", "d": "DAL {}"}
        return buses[wire[0]].format(wire[1]) if wire[1].isdigit() else mark.format(wire)
    recording.check(recording.text(wires.csv, name=name, active=active))


def test_other_names_are_asked_for_one_by_one(recording):
    order = ["cs", "rd", "wr", "a0", "a1", *(f"d{bit}" for bit in range(8))]
    body = recording.text(wires.csv, name=lambda wire: f"Channel {order.index(wire)}")
    given = []
    for role, name in [("rd", "Channel 1"), ("wr", "channel2:low"), ("address", "Channel3..4"),
                       ("data", "Channel 5..Channel 12"), ("cs", "Channel 0:low")]:
        query = {"signals": ",".join(given)} if given else {}
        assert f"signals={role}=NAME" in recording.replay(body, **query).problem(400, "bad_trace")
        given.append(f"{role}={name}" + (":low" if role == "rd" else ""))
    recording.check(body, signals=",".join(given))


def test_buses_in_hex_and_a_line_for_the_direction(recording):
    rows = ["time_ns,sel,rnw,addr[1:0],data[7:0]", "0,0,1,0,xx"]
    for time, way, port, value in recording.accesses:
        if port in wires.CHIP_PORTS:
            rest = f"{int(way == 'R')},{wires.CHIP_PORTS[port]},{value:02X}"
            rows += [f"{time},1,{rest}", f"{time + 9},0,{rest}"]
    recording.check("\n".join(rows), signals="rd=rnw:high,wr=rnw:low")


def test_the_boards_lines_stand_for_its_latch(recording):
    changes = wires.at_pins([(9000, "W", 0x5F, 7)])
    changes[0][1].update(side=1, mr=1, dden=1)
    changes[1:1] = [(1000, {"mr": 0}), (2000, {"side": 0}), (3000, {"dden": 0})]
    report = recording.replay(wires.csv(changes, 2), mode="timed", expect=200).json
    assert recording.played(report["operation"]) == [
        (0, "W", 0xFF, 0x18), (1000, "W", 0xFF, 0x1C), (2000, "W", 0xFF, 0x0C),
        (3000, "W", 0xFF, 0x4C), (9000, "W", 0x5F, 7)]


def test_a_rise_of_intrq_ends_a_wait(recording):
    """Our chip needs 30 ms for these five steps, and the recording's has taken one."""
    changes = wires.at_pins([(9000000, "W", 0x7F, 5), (9010000, "W", 0x1F, 0x18),
                             (10020000, "R", 0x3F, 5)])
    changes[0][1].update(intrq=0)
    changes.append((10010000, {"intrq": 1}))
    body = wires.csv(sorted(changes, key=lambda change: change[0]), 2, active=1)
    report = recording.replay(body, expect=200).json
    assert report["ok"] and report["accesses"] == 7 and report["emulated_us"] > 39000


def test_a_cpcs_ports_at_its_bus(recordings):
    recording = recordings["plus3"]
    ports = {0x1FFD: 0xFA7E, 0x2FFD: 0xFB7E, 0x3FFD: 0xFB7F}
    accesses = [(time, way, ports[port], value >> 3 if port == 0x1FFD else value)
                for time, way, port, value in recording.accesses]
    recording.check(wires.vcd(wires.at_bus(accesses), 16), "bus")


HEAD = ("$timescale 1ns $end $var wire 1 c cs_n $end $var wire 1 r rd_n $end\n"
        "$var wire 1 w wr_n $end $var wire 2 a a $end $var wire 8 d d [7:0] $end\n"
        "$enddefinitions $end #0 0c 1r 1w b10 a b1 d\n")
READ = "#100 0r\n#200 1r\n"


@pytest.mark.parametrize("body, query, words", [
    (HEAD.replace(" cs_n ", " mine "), {}, "signals=cs=NAME"),
    (HEAD.replace("8 d d [7:0]", "7 d d [6:0]"), {}, "signals=d7=NAME"),
    (HEAD.replace("2 a a", "1 a a"), {"board": "beta128"}, "signals=a1=NAME"),
    (HEAD, {"signals": "cs=nobody"}, 'no signal "nobody"'),
    (HEAD, {"signals": "chip=cs_n"}, '"chip" is not'),
    (HEAD, {"signals": "scope=tb"}, 'scope "tb"'),
    (HEAD + READ, {"signals": "cs=cs_n:high"}, "no access of the controller"),
    (HEAD + "#9 0r 0w\n#20", {}, "line 4: rd and wr are both active"),
    (HEAD + "#9 0w bx d\n#20 1w", {}, "line 4: the data have x or z"),
    (HEAD + "#9 0w bz a\n#20 1w", {}, "line 4: the address has x or z"),
    (HEAD + READ + "#150", {}, "line 6: the time goes back"),
    (HEAD + READ + "now", {}, 'line 6: "now" is no time'),
    (HEAD + READ + "1q", {}, 'line 6: no $var has the code "q"'),
    (HEAD[:90], {}, "before $enddefinitions"),
    (HEAD.replace("$timescale 1ns $end", ""), {}, "no $timescale"),
    ("time,cs,rd,wr,a0,data\n0,1,1,1,0,00\n", {}, "the time has no unit"),
    ("time_us,cs,rd,wr,a0,data\n0,1,1,1,0\n", {}, "line 2: it has 5 cells"),
    ("time_us,cs,rd,wr,a0,data\n0,1,3.3,1,0,0\n", {}, "not 0 or 1"),
    ("1000 W FF 3C\n", {"signals": "cs=a"}, "has none"),
], ids=lambda value: value[-20:] if isinstance(value, str) else "")
def test_what_cannot_be_read_is_named(recording, body, query, words):
    assert words in recording.replay(body, **query).problem(400)


@pytest.mark.parametrize("rest, kind, accesses", [
    ("#300 0r", "capture_gaps", 2), ("#300 $dumpoff xc xr xw $end #400", "capture_gaps", 2),
    ("#300 xr #400 1r", "broken_strobes", 2), ("#300 0r bz1 d #400 1r", "unknown_bits", 3),
    ("#300 0r b1 a #350 b10 a #400 1r", "broken_strobes", 3)])
def test_what_is_left_out_is_said(recording, rest, kind, accesses):
    report = recording.replay(HEAD + READ + rest, expect=200).json
    assert report["ok"] and report["accesses"] == accesses
    assert (kind, 6) in [(warning["id"], warning["line"]) for warning in report["warnings"]]
