from pathlib import Path

import pytest

from .tools import make


@pytest.fixture(scope="package")
def prefix(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """Where the working tree is installed."""
    folder = tmp_path_factory.mktemp("prefix")
    make("install", f"PREFIX={folder}")
    return folder
