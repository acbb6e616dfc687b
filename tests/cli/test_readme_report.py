"""The README's report is what fdc replay says of a controller with two planted faults."""

from pathlib import Path

from support.daemon import ROOT
from support.planted import WD_DISK, Fault, record


def steps_outwards(order):
    if order.opcode == 0x38:
        order.opcode = 0x78


def gives_no_id_crc(answer, order):
    if order.opcode == 0xC0:
        answer.data = answer.data[:4] + bytes(2)


def test_the_readme_shows_a_real_report(fdc, api):
    trace, _ = record(api, "beta128", Fault("", "", steps_outwards, gives_no_id_crc))
    Path("game.trd").write_bytes(WD_DISK)
    Path("game.trace").write_text(trace)
    command = "replay game.trd game.trace"
    shown = f"$ fdc {command}\n{fdc(*command.split(), status=1).text}"
    assert "step_direction" in shown and "read_address_crc" in shown
    assert shown in (ROOT / "README.md").read_text(), f"the README is to show:\n{shown}"
