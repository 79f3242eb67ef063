import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, max_examples=30, deadline=None, database=None)
settings.load_profile("seeded")


def _folder(variable, holding):
    if not os.environ.get(variable):
        pytest.skip(f"set {variable} to the folder of {holding}")
    return Path(os.environ[variable])


@pytest.fixture(scope="session")
def data_dir():
    return _folder("GENESPARSE_DATA", "the papers' data sets")


@pytest.fixture(scope="session")
def files_dir():
    return _folder("GENESPARSE_FILES", "sample expression files")


@pytest.fixture(scope="session")
def panel_dir():
    return _folder("GENESPARSE_PANEL", "the labelled accuracy panel")
