"""Users' bags depend on the fields of every released message."""

import hashlib
import re

from support.data import ROOT


def digest(path):
    """Of the fields alone: comments and constants may change."""
    lines = (line.partition("#")[0].split() for line in path.read_text().splitlines())
    fields = [
        " ".join(words) for words in lines if words and not re.search(r"(?<!<)=", "".join(words))
    ]
    return hashlib.sha256("\n".join(fields).encode()).hexdigest()[:16]


def test_no_interface_has_changed_and_new_ones_are_listed():
    paths = [path for kind in ("msg", "srv", "action") for path in (ROOT / kind).glob(f"*.{kind}")]
    listed = (ROOT / "test/project/released_interfaces.txt").read_text().splitlines()
    assert {f"{digest(path)} {path.name}" for path in paths} == set(listed)
