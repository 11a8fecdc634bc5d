"""Rewrites the generated messages, parameter files and reference pages."""

from reference import all_files

for path, text in all_files().items():
    if not path.exists() or path.read_text() != text:
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
        print(f"wrote {path}")
