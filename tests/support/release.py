"""The sources of a release, from the checkout's history."""

import subprocess

import pytest

from .daemon import ROOT

FIRST_RELEASE = "305297e"


def unpack_release(folder, *paths, commit=FIRST_RELEASE):
    archive = subprocess.run(["git", "-C", ROOT, "archive", commit, *paths], capture_output=True)
    if archive.returncode:
        pytest.skip(f"the checkout has no history back to {commit}")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder
