"""Traces of other people's controllers, and what a replay must find in them."""

import json
import re
from urllib.parse import parse_qsl

import pytest

from support.daemon import ROOT
from support.rig import unpacked, upload

SEVERITIES = ["hang", "data", "status", "timing", "setup"]
FAILING = SEVERITIES[:3]
INDEX = ROOT.parent / "shared/diagnoses/index.json"
CASES = {case["name"]: case for case in json.loads(INDEX.read_text())} if INDEX.exists() else {}


def meets(finding, cause):
    first, last = cause.get("lines", [0, float("inf")])
    return (finding["severity"] in ([cause["severity"]] if "severity" in cause else FAILING)
            and first <= finding["line"] <= last
            and re.search(cause.get("mentions", ""), finding["explanation"], re.IGNORECASE))


def player(api, shared, name):
    case = CASES[name]
    folder = shared / "diagnoses"
    image = upload(api, unpacked(folder / case["disk"]), case["disk"].split("/")[-1][:-3])

    def play(expect=200, **query):
        return api.post(f"/v1/images/{image}/replay", (folder / case["trace"]).read_bytes(),
                        commit=False, expect=expect, **dict(parse_qsl(case.get("query"))), **query)
    return case, play


@pytest.mark.parametrize("name", CASES or ["none"])
def test_each_cause_is_found_once(api, shared, name):
    case, play = player(api, shared, name)
    report = play().json
    findings = report["findings"]
    failing = [each["id"] for each in findings if each["severity"] in FAILING]
    assert case["ok"] in (None, report["ok"]) and len(failing) <= case["at_most"], findings
    for cause in case["causes"]:
        candidates = findings[:1] if cause.get("first") else findings
        assert any(meets(each, cause) for each in candidates), (cause, findings)
    order = [(SEVERITIES.index(each["severity"]), each["line"]) for each in findings]
    assert order == sorted(order) and len({each["id"] for each in findings}) == len(findings)
    assert bool(failing) == bool(report["mismatches"]) == bool(report["first_mismatch"])
    if failing:
        again = play(ignore=",".join(failing)).json
        assert (again["ok"], again["mismatches"], again["first_mismatch"]) == (True, 0, None)


def test_ignoring_one_finding_leaves_the_others(api, shared):
    _, play = player(api, shared, "fuse-bug-short")
    whole, rest = play().json, play(ignore="read_address_crc").json
    assert {each["id"]: each["ignored"] for each in rest["findings"] if each["severity"] in FAILING
            } == {"read_sector_length": False, "read_address_crc": True}
    assert whole["first_mismatch"]["command"] == "Read Address"
    assert rest["first_mismatch"]["command"] == "Read Sector"
    assert not rest["ok"] and 0 < rest["mismatches"] < whole["mismatches"]


@pytest.mark.parametrize("ids", ["read_adress_crc", "ready,nonsense", "COMMAND_length", "x" * 300])
def test_an_unknown_id_is_refused(api, shared, ids):
    _, play = player(api, shared, "small-spin-up")
    assert "no finding has the id" in play(400, ignore=ids).problem(400)


def test_findings_are_kept_with_the_operation(api, shared):
    _, play = player(api, shared, "mame-atarin")
    report = play().json
    operation = api.get(f"/v1/operations/{report['operation']}", expect=200).json
    assert operation["findings"] == report["findings"] and not operation["result"]["ok"]
    step = report["findings"][0]
    text = {each["line"]: each["text"] for each in step["lines"]}
    assert (step["id"], text[step["command_line"]]) == ("step_direction", "W 1F 3C")
    assert text[step["line"]] == "R 7F 00" and step["line"] > step["command_line"]
    commands = api.get(f"/v1/operations/{report['operation']}/commands", limit=1000).json["items"]
    assert [each["opcode"] for each in commands
            if each["time_us"] == step["command_time_us"]] == [0x3C]
