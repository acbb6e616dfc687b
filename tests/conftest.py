"""Fixtures for every Python test."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pytest

pytest.register_assert_rewrite("support")

from support.client import Client  # noqa: E402
from support.daemon import ROOT, Daemon  # noqa: E402


@pytest.fixture(scope="session")
def shared() -> Path:
    """The reference files beside the checkout."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("../shared is absent")
    return folder


@pytest.fixture(scope="module")
def daemon(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Daemon]:
    """One daemon for all the tests of a file."""
    running = Daemon(tmp_path_factory.mktemp("daemon"))
    yield running
    running.stop()


@pytest.fixture(scope="module")
def api(daemon: Daemon) -> Client:
    return daemon.api


@pytest.fixture
def start_daemon(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Callable[..., Daemon]]:
    """Starts daemons for this test alone, each on an empty database: start_daemon(*flags)."""
    with ExitStack() as stack:
        def start(*flags: object, **options: Any) -> Daemon:
            running = Daemon(tmp_path_factory.mktemp("daemon"), *flags, **options)
            stack.callback(running.stop)
            return running
        yield start
