"""Runs seeded random scripts on the daemon and on MAME, and sorts the differences by kind.

A batch is one set-up, which formats a few tracks, and many short scripts on that disk.
The exit status is 1 if some difference is of no known kind."""

import argparse
import json
import random
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from support.daemon import ROOT, Daemon
from support.rig import Drive, delay, make_disk

from . import upd765_differences, upd765_scripts, wd179x_differences, wd179x_scripts

ORACLE = ROOT.parent / "shared/conformance/oracle"
CHIPS = {"wd1793": wd179x_scripts, "upd765a": upd765_scripts}
DIFFERENCES = {wd179x_scripts: wd179x_differences, upd765_scripts: upd765_differences}
SCRIPTS_A_BATCH = 50
WATCHED_US = 1500
TOLERANCE_US = 150


def bare(steps):
    return [{key: value for key, value in step.items() if key != "note"} for step in steps]


def run_ours(api, board, steps):
    shape = {"cylinders": 40, "sides": 1} if board == "plus3" else {}
    with Drive(api, make_disk(api, "unformatted", **shape), board) as drive:
        return drive.script(*bare(steps))["steps"]


def run_mame(board, steps):
    with tempfile.NamedTemporaryFile("w", suffix=".json") as case:
        json.dump({"board": board, "disk": "unformatted", "steps": bare(steps)}, case)
        case.flush()
        output = subprocess.run([ORACLE, case.name], capture_output=True, text=True).stdout
    *results, verdict = map(json.loads, output.splitlines())
    if "error" in verdict:
        sys.exit(f"MAME failed: {verdict['error']}")
    return results


def shorten_waits(scripts, results):
    """MAME polls through a wait, which is slow, so all but the end of each becomes a delay."""
    results = iter(results)
    for script in scripts:
        shorter = []
        for step, got in zip(script, results):
            skipped = got.get("elapsed_us", 0) - WATCHED_US
            if skipped > 0 and step.get("note") != "sync":
                shorter.append(delay(skipped))
                step = step | {"timeout_us": step.get("timeout_us", 10**7) - skipped}
            shorter.append(step)
        yield shorter


def agree(step, ours, mame):
    if step.get("note") == "sync" or step.get("for") == "index":
        return True
    if step["op"] == "wait":
        return (ours["timed_out"] == mame["timed_out"] and
                abs(ours["elapsed_us"] - mame["elapsed_us"]) <= TOLERANCE_US)
    return all(ours[key] == mame[key] for key in ("value", "count", "data") if key in mame)


def compare(chip, script, ours, mame, where):
    """Yields the kind of each difference, as far as the two can still be compared."""
    history = list(zip(script, ours, mame))
    for number, (step, our_result, their_result) in enumerate(history):
        if agree(step, our_result, their_result):
            continue
        known = DIFFERENCES[chip].known_difference(history, number)
        kind, goes_on = known or ("UNEXPLAINED", False)
        if kind == "UNEXPLAINED":
            print(f"{where}, step {number}:")
            for each in history[max(number - 6, 0):number + 5]:
                print("   ", *(json.dumps(part)[:130] for part in each))
        yield kind
        if not goes_on:
            return


def run_batch(api, chip, seed):
    maker = chip.Scripts(random.Random(seed))
    scripts = [maker.set_up()] + [maker.script(last=number == SCRIPTS_A_BATCH - 1)
                                  for number in range(SCRIPTS_A_BATCH)]
    scripts = list(shorten_waits(scripts, run_ours(api, chip.BOARD, sum(scripts, []))))
    steps = sum(scripts, [])
    ours, mame = run_ours(api, chip.BOARD, steps), run_mame(chip.BOARD, steps)
    tally, start = Counter(), 0
    for number, script in enumerate(scripts):
        part = slice(start, start := start + len(script))
        kinds = set(compare(chip, script, ours[part], mame[part], f"seed {seed} script {number}"))
        tally.update(kinds or ["the same in every step"] * bool(number))
    return tally


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scripts", type=int, default=2000, help="for each chip")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--chip", choices=CHIPS, action="append")
    options = parser.parse_args()
    if not ORACLE.exists():
        sys.exit(f"{ORACLE} is absent")
    seeds = range(options.seed, options.seed - (-options.scripts // SCRIPTS_A_BATCH))
    unexplained = 0
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        daemon = Daemon(Path(folder))
        try:
            for name in options.chip or CHIPS:
                tally = sum(pool.map(lambda seed: run_batch(daemon.api, CHIPS[name], seed), seeds),
                            Counter())
                print(f"{name}, {len(seeds) * SCRIPTS_A_BATCH} scripts:")
                for kind, count in tally.most_common():
                    print(f"{count:7}  {kind}", flush=True)
                unexplained += tally["UNEXPLAINED"]
        finally:
            daemon.stop()
    return 1 if unexplained else 0


sys.exit(main())
