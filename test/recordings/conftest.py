import pytest

from oxts_drivers.cli.main import main


@pytest.fixture
def file(tmp_path):
    def write(content, name="recording.DAT"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else b"".join(content))
        return tmp_path / name

    return write


@pytest.fixture
def oxts(capsys):
    """Returns the output. With `fails`, checks for one line of error and returns that."""

    def run(*arguments, fails=False):
        code = main([str(argument) for argument in arguments])
        out, run.notes = capsys.readouterr()
        assert code == fails, run.notes
        assert not fails or (out, run.notes.count("\n")) == ("", 1)
        return run.notes if fails else out

    return run
