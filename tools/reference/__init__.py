"""Writes the files that come from the code's tables: ./dev exec python tools/generate.py

Each module in `pages` has a function `files()`, from path in the repository to text.
"""

import importlib
import pkgutil
from pathlib import Path

from reference import pages

ROOT = Path(__file__).resolve().parents[2]


def all_files() -> dict[Path, str]:
    files = {}
    for module in pkgutil.iter_modules(pages.__path__):
        page = importlib.import_module(f"{pages.__name__}.{module.name}")
        files.update({ROOT / name: text for name, text in page.files().items()})
    return files
