"""Loads the check of every answer against schema/openapi.json."""

import pytest

pytest.register_assert_rewrite("support")
pytest_plugins = ["support.openapi"]
