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
