import warnings

import pytest

import bfsp


@pytest.fixture(scope="session")
def replan():
    """Plans again with a small budget. It also gives what it warned of."""

    def call(*arguments, **options):
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            result = bfsp.replan(*arguments, **{"iterations": 20, "threads": 1} | options)
        return result, "\n".join(str(warning.message) for warning in said)

    return call
