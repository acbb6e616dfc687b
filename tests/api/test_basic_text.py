"""BASIC as text, in and out, beside zmakebas and listbasic."""

import random
import re
import subprocess

import pytest
from support.dos import Disk, tape_file

PROGRAM = r"""# A comment, and then an empty line.

10 REM a remark: PRINT "is not tokenised" \*
20 let total1=0: for i=1 to 10 step .5: let total1=total1+i*1e-3: next i
30 IF total1>=2 AND a$<>"" OR NOT b<=65536 THEN GOTO 100: gosub 20
40 PRINT AT 1,2;INK 3;"`5 ""quoted"" \a\s\':\ .\\";TAB 4;CHR$ 65;a$(2 TO )'#0;PI
50 RANDOMISE USR 32768: POKE 23658,BIN 1000: DIM a$(3,4): \
   INPUT "x";LINE b$
60 PLOT OVER 1;INT (RND*255),SQR ABS SIN COS TAN ASN ACS ATN LN EXP SGN PEEK IN 254
70 LET b$=STR$ VAL SCREEN$ (0,0)+INKEY$: DRAW CODE b$,LEN b$,POINT (1,1)+ATTR (2,2)
80 DATA 3.14159,1.7e38,1e-38,"x": READ a,b: RESTORE 80: BEEP .1,-12: CIRCLE 1,2,3
90 OPEN #4,"p": CLOSE #4: SAVE "x" LINE 10: LOAD "" CODE : MERGE "": VERIFY "": OUT 254,7
100 BORDER 0: PAPER 1: FLASH 0: BRIGHT 1: INVERSE 0: CLS : PAUSE 0: CLEAR 24999
9999 LPRINT : LLIST : LIST : COPY : CONTINUE : RETURN : NEW : RUN : STOP
"""


@pytest.fixture(scope="module")
def disk(api):
    return Disk.formatted(api, cylinders=40, sides=1)


def tokens(disk, text):
    disk.put("a.B", text.encode(), replace=True)
    return disk.get("a.B")


def listing(disk, program):
    disk.put("a.B", program, replace=True, **{"as": "bytes"})
    return disk.get("a.B", "text").decode()


def line(number, content):
    return number.to_bytes(2, "big") + (len(content) + 1).to_bytes(2, "little") + content + b"\r"


def zmakebas(text):
    return subprocess.run(["zmakebas", "-r", "-o", "-"], input=text.encode(), check=True,
                          capture_output=True).stdout


def test_it_tokenises_as_zmakebas_does(disk):
    answer = disk.put("a.B", PROGRAM.encode(), replace=True, autostart=20)
    assert disk.get("a.B") == zmakebas(PROGRAM)
    assert (answer["warnings"], answer["autostart"]) == ([], 20)
    assert answer["program_length"] == answer["size"]


def test_numbers_have_the_values_that_zmakebas_gives(disk):
    chance = random.Random(1)
    numbers = ["0", "65535", "65535.5", "4294967295", ".5", "1.", "1E+4", "2.5e1", "0.1"] + [
        f"{chance.uniform(0, 10):.{chance.randint(0, 11)}f}e{chance.randint(-37, 37)}"
        for _ in range(400)]
    text = "".join(f"{k + 1} PRINT {number}\n" for k, number in enumerate(numbers))
    assert tokens(disk, text) == zmakebas(text)
    assert disk.get("a.B", "text").decode() == text


def test_it_lists_as_listbasic_does_and_the_listing_gives_the_program(disk, tmp_path):
    program = zmakebas(PROGRAM)
    (tmp_path / "a.tap").write_bytes(tape_file(0, "a", program, 32768))
    theirs = subprocess.run(["listbasic", tmp_path / "a.tap"], check=True, capture_output=True)
    ours = listing(disk, program)
    assert ours.replace(" ", "") == theirs.stdout.decode().replace(" ", "")
    assert "30 IF total1>=2 AND a$<>\"\" OR NOT b<=65536 THEN GO TO 100: GO SUB 20\n" in ours
    assert tokens(disk, ours) == zmakebas(ours) == program


ZERO = b"\x0e\0\0\0\0\0"


@pytest.mark.parametrize("text, content", [
    ("DEF FN f(x,a$)=x", b"\xcef(x" + ZERO + b",a$" + ZERO + b")=x"),
    ("PRINT VAL$ a$", b"\xf5\xaea$"),
    ("DEF FN f()=PI", b"\xcef()=\xa7"),
    ('RANDOMIZE USR PI: REM : LOAD "a"CODE 1', b'\xf9\xc0\xa7:\xea:\xef"a"\xaf1'),
    ("REM : LOAD", b"\xea: LOAD"),
    ('PLAY "a": LET play=PI', b'\xa4"a":\xf1play=\xa7'),
    ("GO TO 0\\{=32768}", b"\xec0\x0e\0\0\0\x80\0"),
    ("GO TO 0\\{14}\\{128}\\{0}\\{0}\\{0}\\{0}", b"\xec0\x0e\x80\0\0\0\0"),
    ('PRINT "\\{16}\\{2}\\{245}"', b'\xf5"\x10\x02\xf5"'),
    ("LET \\{105}n=into", b"\xf1in=into"),
])
def test_what_zmakebas_does_not_know_goes_both_ways(disk, text, content):
    assert tokens(disk, f"10 {text}\n") == line(10, content)
    assert disk.get("a.B", "text").decode() == f"10 {text}\n"


def test_an_editors_line_ends_and_signs_are_taken(disk):
    assert tokens(disk, '\ufeff 10\tPRINT "£©↑"\r\n20 CLS\r30 CLS\x1a') == (
        line(10, b'\xf5"`\x7f^"') + line(20, b"\xfb") + line(30, b"\xfb"))


@pytest.mark.parametrize("text, detail", [
    ('10 CLS\r\n20 PRINT "£";"oops\n', "line 2, column 14: this string has no closing quote"),
    ("10 CLS\nPRINT 1\n", "line 2, column 1: a line starts with its number"),
    ('PRINT "x"', "line 1, column 1: a line starts with its number"),
    ("10000 CLS", "line 1, column 1: a line's number is from 1 to 9999"),
    ("20 CLS\n\n 20 CLS", "line 3, column 2: a line's number must be above"),
    ("10 ", "line 1, column 4: the line has a number and no statement"),
    ("10 CLS: PRNT 1", "line 1, column 9: a statement starts with a command"),
    ("10 IF a THEN b=1", "line 1, column 14: a statement starts with a command"),
    ("10 PRINT 1+(2*(3)", "line 1, column 12: this bracket is never closed"),
    ("10 PRINT 1)", "line 1, column 11: this bracket closes none"),
    ("10 PRINT 2e38", "line 1, column 10: this number is too big"),
    ("10 PRINT BIN 102", "line 1, column 14: BIN takes"),
    ('10 PRINT "é"', "line 1, column 11: the Spectrum has no such character"),
    ('10 PRINT "\\z"', "line 1, column 11: this is no escape"),
    ('10 PRINT "\\{256}"', "line 1, column 11: this is no escape"),
    ("# nothing", "the text has no line of BASIC"),
])
def test_a_mistake_is_refused_with_its_place(api, disk, text, detail):
    with disk.unchanged():
        assert api.put(disk.file("new.B"), text).problem(400).startswith(detail)


@pytest.mark.parametrize("text, warning", [
    ("PRINT 1+", "column 12: a value is missing"),
    ('LET a="x"', "column 10: a number belongs here"),
    ("FOR i=1", "column 11: TO is missing"),
    ("POKE 1", "column 10: a comma is missing"),
    ('PRINT "a" GO TO 1', "column 14: the statement should end here"),
    ('CLS REM "', "column 8: a colon belongs before REM"),
    ("LET ink=1", "column 8: a variable's name belongs here"),
    ('LET name$=""', "column 8: the name of a string or an array is one letter"),
    ("PRINT " + "(" * 300 + "1" + ")" * 300, "nested too deeply"),
])
def test_a_statement_of_the_wrong_form_is_written_with_a_warning(disk, text, warning):
    [found] = disk.put("a.B", f"10 {text}".encode(), replace=True)["warnings"]
    assert found.startswith("line 1, ") and warning in found


def test_what_is_taken_for_text(api, disk):
    text, program = b"10 CLS\n", line(10, b"\xfb")
    assert listing(disk, text) == "12592 LS\\{10}\n"
    assert disk.put("b.B", b"words")["warnings"] and disk.get("b.B") == b"words"
    assert disk.put("b.C", text)["size"] == len(text)
    assert "no ZX BASIC" in api.get(disk.file("b.C"), **{"as": "text"}).problem(400)
    assert "type is B" in api.put(disk.file("c.C"), text, **{"as": "text"}).problem(400)
    assert disk.put("boot.B", text)["autostart"] == 10
    assert listing(disk, program + b"a\0\0\1\0\0").startswith("10 CLS\n# Not listed: 6 bytes")

    plus3 = Disk.formatted(api, filesystem="plus3dos")
    assert "as=text" in plus3.put("a.bas", text)["warnings"][0] and plus3.get("a.bas") == text
    for name, query, autostart in [("b", {"as": "text"}, None), ("c", {"autostart": 5}, 5),
                                   ("disk", {}, 10)]:
        assert plus3.put(name, text, **query)["autostart"] == autostart
        assert (plus3.get(name), plus3.get(name, "text")) == (program, text)


def test_real_programs_list_and_come_back_without_a_complaint(api, shared, disk):
    real = Disk.real(api, shared / "images/plus3basic.dsk.gz")
    texts = [real.get(f"@{item['index']}", "text").partition(b"# Not listed")[0]
             for item in real.listing()["items"] if item["program_length"]]
    typed = [text for text in texts if not re.search(rb"(?m)^(0|\d{5}) ", text)]
    assert len(typed) > 10
    for text in typed:
        assert disk.put("a.B", text, replace=True)["warnings"] == []
        assert disk.get("a.B", "text").replace(b" ", b"") == text.replace(b" ", b"")


def test_a_no_break_space_is_a_space(disk):
    assert tokens(disk, '10\xa0PRINT\xa0"a\xa0b"\n') == zmakebas('10 PRINT "a b"\n')


@pytest.mark.parametrize("body", ["10 CLS\n".encode("utf-16"), b'10 PRINT "\x1b[1m"\n'])
def test_a_listing_that_cannot_be_read_is_not_stored_in_silence(disk, body):
    assert "will not run" in disk.put("a.B", body, replace=True)["warnings"][0]
    assert disk.get("a.B") == body
