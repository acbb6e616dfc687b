"""Every conformance case, through the HTTP API."""

import json

import pytest

from support.daemon import ROOT
from support.rig import Drive, make_disk

CASES = sorted(f"{folder}/{path.stem}" for folder in ("cases", "datasheet")
               for path in (ROOT.parent / "shared/conformance" / folder).glob("*.json"))


@pytest.mark.parametrize("name", CASES or ["none"])
def test_case_passes_and_its_trace_replays(api, shared, name):
    case = json.loads((shared / "conformance" / f"{name}.json").read_text())
    unit = case["drive"] | {"write_protected": case["write_protected"]}
    image = make_disk(api, case["disk"], case["board"], **case["drive"])
    with Drive(api, image, case["board"], **unit) as drive:
        drive.run(*case["steps"])
    trace = api.get(f"/v1/operations/{drive.operation}/trace", expect=200).body

    for mode in ("timed", "paced"):
        again = make_disk(api, case["disk"], case["board"], **case["drive"])
        with Drive(api, again, case["board"], **unit) as other:
            report = api.post(other.path + "/replay", trace, mode=mode, expect=200).json
        assert report["first_mismatch"] is None, mode
        if image and mode == "timed":
            assert (api.get(f"/v1/images/{again}/export", format="mfm", expect=200).body ==
                    api.get(f"/v1/images/{image}/export", format="mfm", expect=200).body)
