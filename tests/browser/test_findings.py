"""A replay's findings on the page."""

from support.planted import Fault, record


def with_two_faults(api):
    """The Step goes outwards, and Read Address gives no CRC."""
    def send(order):
        order.opcode = 0x78 if order.opcode == 0x38 else order.opcode

    def show(answer, order):
        if order.opcode == 0xC0:
            answer.data = answer.data[:4] + bytes(2)
    return record(api, "beta128", Fault("", "", send, show, quiet=True))


def test_a_finding_has_its_lines_its_command_and_its_place_at_a_link(page, api):
    trace, image = with_two_faults(api)
    page.open(f"/images/{image}/console")
    page.pick("trace", "mine.trace", trace.encode())
    page.sees("read_address_crc", "[aria-label=Findings]")
    page.click("read_address_crc")
    page.sees("gives 00 00 for the ID's CRC", "[data-finding]")
    page.click("step_direction")
    page.sees("goes outwards", "[data-finding]")
    shared = page.address
    assert shared.endswith("?finding=step_direction")

    page.browser.get("about:blank")
    page.open(shared.removeprefix("#"))
    page.sees("W 1F 38 ← the command", ".listing")
    number, *access = page.text(".listing [aria-current]").split()[:4]
    assert trace.splitlines()[int(number) - 1].split()[1:] == access == ["R", "7F", "02"]
    assert " Step 38 " in page.text("table[aria-label=Commands] [aria-current]")
    page.click("Cylinder 4, side 0")
    page.find("[data-view=track]")
    assert f"/images/{image}/tracks/4/0" in page.address


def test_an_ignored_finding_is_marked(page, api):
    trace, image = with_two_faults(api)
    report = api.post(f"/v1/images/{image}/replay", trace, commit=False,
                      ignore="step_direction").json
    page.open(f"/operations/{report['operation']}")
    page.sees("step_direction data (ignored)", "table[aria-label=Findings]")
    assert page.texts("table[aria-label=Findings] .verdict") == ["status"]


def test_a_trace_without_accesses_is_not_called_right(page, api, odd):
    page.open(f"/images/{odd}/console")
    page.pick("trace", "empty.trace", b"fdc-trace 1\nboard beta128\n")
    page.sees("empty.trace: nothing to compare", ".verdict.failed")
    page.click("nothing_compared")
    page.sees("no read of the controller", "[data-finding]")
