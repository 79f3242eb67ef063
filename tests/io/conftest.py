import pytest

import genesparse as gs


@pytest.fixture
def read(tmp_path):
    """Write text or bytes to a file, and read it."""

    def write_and_read(contents, file="table.txt", **options):
        path = tmp_path / file
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return gs.read(path, **options)

    return write_and_read
