import re

import pytest

from oxts_drivers.settings.vehicle import load_vehicle
from support.data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_vehicle_pages_example_loads(tmp_path):
    example = (ROOT / "docs/vehicle.md").read_text().split("```")[1].removeprefix("yaml")
    (tmp_path / "car.yaml").write_text(example)
    assert load_vehicle(tmp_path / "car.yaml").devices[1].frame == "front_radar_link"
