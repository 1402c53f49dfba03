import re
import shutil
import subprocess

import pytest

from bibdex.rules.loading import load_configs
from bibdex.tools.catalogue import DESCRIPTION, FACETS
from bibdex.tools.controller import controller_lines
from support.running import bibdex, config

HOLDINGS = ["library_ssim", "location_ssim", "call_number_ssim", "holdings_ssm", "items_ssm"]
# The keys of Blacklight 9's generated controller. Adding one again stops the application.
GENERATED = {
    "facet": "format pub_date_ssim subject_ssim language_ssim lc_1letter_ssim subject_geo_ssim subject_era_ssim",
    "index": "title_tsim title_vern_ssim author_tsim author_vern_ssim format language_ssim published_ssim published_vern_ssim lc_callnum_ssim",
    "show": "title_tsim title_vern_ssim subtitle_tsim subtitle_vern_ssim author_tsim author_vern_ssim format url_fulltext_ssim url_suppl_ssim language_ssim published_ssim published_vern_ssim lc_callnum_ssim isbn_ssim",
}


def choices_of_fields():
    every = [*load_configs(["blacklight"], {}).field_names, *HOLDINGS]
    without_one = [[name for name in every if name != gone] for gone in every]
    return [every, [], *without_one, *([name] for name in every)]


def added(lines, kind):
    return re.findall(rf"add_{kind}_field '(\w+)'", lines)


def test_no_key_is_added_twice_and_no_field_is_added_that_is_not_written():
    for written in choices_of_fields():
        lines = controller_lines(written)
        for kind, generated in GENERATED.items():
            gone = "".join(re.findall(rf"{kind}_fields.except!\(\*%w\[(.*?)\]", lines, re.DOTALL))
            keys = [*set(generated.split()) - set(gone.split()), *added(lines, kind)]
            assert len(keys) == len(set(keys))
            assert set(added(lines, kind)) <= {*written, "online", "related", "added"}
        assert set(re.findall(r"'(\w+)'.*link_to_facet", lines)) <= set(added(lines, "facet"))


def test_the_lines_are_ruby_whatever_the_fields():
    if not shutil.which("ruby"):
        pytest.skip("there is no Ruby on the PATH")
    lines = "\n".join(map(controller_lines, choices_of_fields()))
    checked = subprocess.run(["ruby", "-c"], input=lines.encode(), capture_output=True, check=False)
    assert checked.stdout == b"Syntax OK\n", checked.stderr


def test_the_command_follows_the_configs():
    bundled = bibdex("blacklight").stdout
    assert "'pub_date_isi', label: 'Publication Year', range: true" in bundled
    assert "title_field = %w[title_display_ss title_tsim]" in bundled
    assert {name for each in DESCRIPTION for name in each.fields} <= {*added(bundled, "show")}
    assert set(FACETS) - set(HOLDINGS) <= {*added(bundled, "facet")}
    own = bibdex("blacklight", "-c", config('to_field("items_ssm", literal("{}"))')).stdout
    assert [added(own, kind) for kind in GENERATED] == [[], [], ["items_ssm"]]
