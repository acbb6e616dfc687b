"""Traces as people write them."""

import gzip
import re

import pytest

from support.rig import make_disk

ACCESSES = [(1000, "W", "FF", "3C"), (2000, "W", "7F", "0A"), (2100, "W", "1F", "18"),
            *[(2200 + 100 * poll, "R", "FF", "3F") for poll in range(20)],
            (220000, "R", "FF", "BF"), (220100, "R", "1F", "20"), (220200, "R", "3F", "0B")]
HEADER = "fdc-trace 1\nboard beta128\nclock 3500000\nsource é, a test\nfuture key\n"


def text(form="{} {} {} {}", header=HEADER):
    return header + "".join(form.format(*access) + "\n" for access in ACCESSES)


def relative():
    times = [0] + [access[0] for access in ACCESSES]
    return HEADER + "".join(f"+{time - before} {way} {port} {value}\n"
                            for before, (time, way, port, value) in zip(times, ACCESSES))


FORMS = {
    "plain": text(),
    "relative": relative(),
    "crlf": relative().replace("\n", "\r\n"),
    "cr": relative().replace("\n", "\r"),
    "no last newline": text()[:-1],
    "bom": text().encode("utf-8-sig"),
    "utf-16": relative().replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big": ("\ufeff" + text()).encode("utf-16-be"),
    "utf-16 bare": text().encode("utf-16-le"),
    "gzip": gzip.compress(text().encode("utf-16")),
    "tabs": text("  {}\t{}\t\t{}\t{}\t"),
    "lower case": text().lower(),
    "upper case": text().upper(),
    "0x": text("{} {} 0x{} 0x{}"),
    "hash": text("{} {} #{} #{}/#FF #12 is a comment"),
    "dollar": text("{} {} ${} ${}#comment"),
    "suffix": text("{} {} {}h {}h"),
    "16-bit ports": text("{} {} 3C{} {}"),
    "words": text().replace(" W ", " OUT ").replace(" R ", " in "),
    "no header": text(header=""),
    "no times": text("{1} {2} {3}"),
    "csv": text("{},{},{},{}", "time,direction,port,value\n"),
    "csv in another order": text('0x{3},"a, b",{2},{1},{0}', "Value,Note,Port,R/W,Ticks\n"),
    "csv of a spreadsheet": text('"{}";"{}";"{}";"{}"', '\ufeff"Time";"Dir";"Port";"Data"\n;;;\n'),
    "csv in microseconds": text("{}.5,{},{},{}", "# a comment\ntime (us),op,address,data\n"),
    "csv of floats": text("{}.0,{},{},{}", "sep=,\ntime,dir,port,value\n"),
    "csv of exponents": text("{:.6e},{},{},{}", "time,dir,port,value\n"),
    "csv with hashes": text("#{2},#{3},{1},{0}", "port,value,dir,time\n# a comment, no row\n"),
    "csv without times": text("{1}\t{2}\t{3}", "direction\tport\tvalue\n"),
}


@pytest.fixture(scope="module")
def path(api):
    return f"/v1/images/{make_disk(api, 'pattern')}/replay"


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_verdict(api, path, form):
    report = api.post(path, FORMS[form], expect=200).json
    first = report["first_mismatch"]
    assert (report["accesses"], report["commands"], report["mismatches"]) == (26, 1, 1)
    assert (first["port"], first["expected"], first["got"]) == (0x3F, 11, 10)
    assert "csv" in form or form == "no header" or first["line"] == 31


def test_a_plus3_table_is_known_by_its_ports(api, path):
    assert api.post(path, "dir,port,value\nR,2FFD,80\n", expect=200).json["ok"]


@pytest.mark.parametrize("line, words", [
    ("+1 X FF 3C", "direction"), ("+1 W FE 3C", "no port"), ("+1 W FF 100", "one hex byte"),
    ("+1 W FF", "value is missing"), ("+1 W FF # 3C", "value is missing"), ("5 W FF 3C", "back"),
    ("+1.000 W FF 3C", "time"), ("W FF 3C", "no time"), ("+1 R FF 3F *0 5", "count"),
    ("+1 R FF 3F *9", "span"), ("+1 R FF 3F/G", "mask"), ("+1 R FF 3F 3F", "follows"),
    ("board plus3", "time"), ("+999999999999999999 W FF 3C", "365 days"), ("9" * 2000, "longer"),
    ("+1 W \0\x1b<b> 3C", "??<b>")], ids=lambda value: re.sub(r"\W", "_", value[:20]))
def test_a_broken_line_is_named_and_changes_nothing(api, line, words):
    image = make_disk(api, "unformatted")
    writing = "+9 W 1F F0\n+90 W 7F 4E *9000 1000000\n"
    detail = api.post(f"/v1/images/{image}/replay",
                      relative() + writing + line + "\n+1 R FF 3F\n" * 9).problem(400)
    assert detail.startswith("line 34: ") and words in detail
    assert api.get(f"/v1/images/{image}").json["version"] == 1


@pytest.mark.parametrize("body, words", [
    ("", "empty"), ("fdc-trace 2\n", "version"), ("hello world\n", "starts no trace"),
    ("fdc-trace 1\nboard amiga\n", "line 2"), ("fdc-trace 1\nclock 0\n", "clock"),
    ("time,dir,port,value\n#N/A,W,FF,3C\n", "line 2"), (bytes(range(256)), "line 1")])
def test_what_is_no_trace_is_refused(api, path, body, words):
    assert words in api.post(path, body).problem(400)


def test_timed_mode_needs_times(api, path):
    assert "paced" in api.post(path, FORMS["no times"], mode="timed").problem(400)


ROWS = [(1000, "W", "FF", "3C"), (1900, "W", "1F", "08"), (2200, "R", "FF", "BF"),
        (2240, "W", "3F", "04"), (2280, "R", "3F", "04")]


def rows(header, form="{},{},{},{}", time=lambda us: us):
    return header + "\n" + "".join(form.format(time(us), *rest) + "\n" for us, *rest in ROWS)


def plain(header, time=lambda us: us):
    return rows("fdc-trace 1\n" + header, "{} {} {} {}", time)


MICROSECONDS = {
    **{name: rows(name + ",dir,port,value") for name in (
        "Time (µs)", "time [μs]", "Timestamp (us)", "microseconds", "Time (usec)", "time in us")},
    "latin-1": rows("Time (µs),dir,port,value").encode("latin-1"),
    "utf-16": rows("Time (µs),dir,port,value").encode("utf-16"),
    "ps": rows("Time (ps),dir,port,value", time=lambda us: us * 10**6),
    "t_ns": rows("t_ns,dir,port,value", time=lambda us: us * 1000),
    "delta_us": rows("delta_us,dir,port,value",
                     time={1000: 1000, 1900: 900, 2200: 300, 2240: 40, 2280: 40}.get),
    "clock signal": rows("clock,time_us,dir,port,value", "1,{},{},{},{}"),
    "saleae": rows("name,type,start_time,duration,rw,address,data",
                   "bus,frame,{},1e-7,{},0x{},0x{}", lambda us: us / 1e6),
    "column 40": rows("dir,port,value" + ",x" * 36 + ",time_us", "{1},{2},{3}" + "," * 37 + "{0}"),
    "negative": rows("time_us,dir,port,value\n-2000,W,7F,00", time=lambda us: us - 2000),
    "title": rows("My capture\n2026-01-05 10:30\n\n; CSV generated by x\ntime_us,dir,port,value"),
    "quoted line end": rows("time_us,note,dir,port,value", '{},"one\nand ""two""",{},{},{}'),
    "inches": rows("time_us,note,dir,port,value", '{},5" disk,{},{},{}'),
    "is_write": rows("time_us,is_write,port,value").replace("W", "1").replace("R", "0"),
    "is_read": rows("time_us,is_read,port,value").replace("W", "0").replace("R", "1"),
    **{clock: plain(clock, lambda us: us * 28) for clock in (
        "clock 28,000,000", "clock 28 000 000", "clock 28 MHz", "clock: 28000000", "clock=28e6",
        "clock = 28000 kHz", "clock 28_000_000 # the master", "clock 28000000 ticks a second")},
    "3.5 MHz": plain("clock 3,5MHz", lambda us: us * 7 // 2),
    "unit apart": plain("", lambda us: f"{us * 1000} ns"),
    "unit joined": plain("", lambda us: f"{us * 1000}.00ns"),
    "units mixed": plain("", lambda us: f"{us} us" if us % 100 else f"{us / 1000} ms"),
    "realtime": plain("clock 1000000000", lambda us: f"{us * 1000}.000"),
    "simulator": "VCD info: dumpfile a.vcd opened for output.\n" + plain("clock 1000000")
                 + "tb.v:40: $finish called at 2280000 (1ns)\n",
}


@pytest.mark.parametrize("form", MICROSECONDS)
def test_times_are_read_in_their_unit(api, path, form):
    report = api.post(path, MICROSECONDS[form], mode="timed", commit=False, expect=200).json
    assert (report["accesses"], report["emulated_us"]) == (5 + (form == "negative"), 2280)


@pytest.mark.parametrize("body, line, words", [
    (rows("fdc-trace 1", "FDC: {} {} {} {}"), 2, '"fdc: 1000 w ff 3c" was skipped'),
    (rows("fdc-trace 1", "t={} {} {} {}"), 2, "no line was read"),
    (rows("fdc-trace 1", "IO{1} {2} {3}"), 2, "no line was read"),
    (rows("fdc-trace 1\n# a remark", "# {} {} {} {}"), 3, "no line was read"),
    (plain("") + "FDC: 3000 W FF 3C\n", 8, 'the time "fdc:"'),
    (rows("Zeit (us),Richtung,Port,Wert"), 1, "starts no trace"),
    (rows("time_us,dir,port,wert"), 1, 'no column "value"'),
    (rows("Time (min),dir,port,value"), 1, "looks like a time"),
    (rows("Time (10 ns),dir,port,value"), 1, "looks like a time"),
    (rows("Time (мкс),dir,port,value"), 1, "looks like a time"),
    (rows("time,dir,port,value", time=lambda us: us / 1e6), 2, "give its unit"),
    (rows("time,dir,port,value", time=lambda us: f"{us / 1e6:e}"), 2, "give its unit"),
    (rows("time,rw,port,value").replace("W", "0"), 2, "is_read if 1 reads"),
    (rows("time,dir,port,value,note", '{},{},{},{}') + '3000,W,FF,3C,"open\n', 7, "never closed"),
    (plain("clock 28 megahertz"), 2, "clock"), (plain("clock 3,500"), 2, "clock"),
    (plain("clock 3.5"), 2, "clock"), (plain("") + "3 ms W FF 3C\n", 8, "has a unit"),
    (plain("", lambda us: f"{us} us") + "+5 W FF 3C\n" * 9, 8, "has no unit"),
    (plain("") + "+1 W FF 3x\n", 8, "one hex byte"),
], ids=lambda value: re.sub(r"\W", "_", str(value)[:24]))
def test_what_would_be_misread_is_refused(api, path, body, line, words):
    detail = api.post(path, body).problem(400, "bad_trace")
    assert detail.startswith(f"line {line}: ") and words in detail


@pytest.mark.parametrize("body, kind, line, count", [
    (plain("clokc 7000000\nFDC: 5 W FF 00"), "skipped_lines", 2, 2),
    (plain("# 5 W FF 00\n# a remark"), "commented_accesses", 2, 1),
    (plain("write_protected maybe\ndrive_sides 3"), "header_value", 2, 2),
    (plain("") + "+9 R FF bz\n+9 R 3F Xx\n+9 R 3F z4\n", "unknown_bits", 8, 3),
    (rows("time,dir,port,value,pc,note"), "ignored_columns", 1, 2),
    (rows("time_ms;dir;port;value", "{};{};{};{}", lambda us: f"{us:,}"), "decimal_comma", 2, 5),
    (MICROSECONDS["simulator"], "simulator_lines", 1, 2),
], ids=lambda value: value if isinstance(value, str) and "\n" not in value else "")
def test_what_is_skipped_is_counted(api, path, body, kind, line, count):
    report = api.post(path, body, commit=False, expect=200).json
    assert report["ok"]
    assert [(each["id"], each["line"], each["count"]) for each in report["warnings"]] == [
        (kind, line, count)]


@pytest.mark.parametrize("word, status", [("true", "46"), ("yes", "46"), ("false", "06")])
def test_write_protection_in_words(api, path, word, status):
    trace = plain(f"write_protected {word}") + f"+9 R 1F {status}/40\n"
    report = api.post(path, trace, commit=False, expect=200).json
    assert report["ok"] and not report["warnings"]
