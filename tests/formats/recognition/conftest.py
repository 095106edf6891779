import pytest

import linkwright
from spreadsheets import saved


@pytest.fixture
def load(tmp_path, form):
    return lambda parameters=None, **tables: linkwright.load(*saved(tmp_path, form, **tables), parameters=parameters)
