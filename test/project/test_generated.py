import pytest

from reference import all_files

FILES = all_files()


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_is_up_to_date(path):
    assert path.read_text() == FILES[path], "run ./dev exec python tools/generate.py"
