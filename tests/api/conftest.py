from contextlib import ExitStack

import pytest

from support.rig import Drive, make_disk


@pytest.fixture
def lease(api):
    """Leases drives for one test: lease(disk, board, **options)."""
    with ExitStack() as stack:
        def make(disk="pattern", board="beta128", **options):
            image = make_disk(api, disk, board) if isinstance(disk, str) else disk
            return stack.enter_context(Drive(api, image, board, **options))
        yield make
