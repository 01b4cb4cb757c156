"""The site that `make docs` has built, opened from the disk in a real browser with no network."""

import json
import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote

import pytest
from browsing import assert_plays, assert_slides
from conftest import NOTEBOOKS, ROOT
from playwright.sync_api import expect

from hmp_nb.teaching.standalone import offer, standalone

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("browser")]
PAGES = re.findall(r" ([\w/]+)\.ipynb", (ROOT / "_quarto.yml").read_text())


@pytest.fixture(scope="module")
def site():
    built = ROOT / "_docs" / "search.js"
    if not built.exists() or built.stat().st_mtime < max(p.stat().st_mtime for p in NOTEBOOKS):
        pytest.skip("needs a site that is as new as the notebooks; run `make docs`")
    return built.parent


def test_every_link_leads_to_a_page_and_its_place(site):
    text_of = cache(Path.read_text)
    for path in site.rglob("*.html"):
        for link in set(re.findall(r'<a [^>]*href="(?!https?:)([^"]+)"', text_of(path))):
            file, _, place = link.partition("#")
            target = (path.parent / unquote(file)).resolve() if file else path
            assert target.is_file(), f"{path.name} links to {link}"
            assert not place or f'id="{place}"' in text_of(target), f"{path.name}: {link}"


@pytest.mark.parametrize(
    ("term", "place"),
    [
        ("U-Net", "glossary.*#u-net"),
        ("MPJPE", "glossary.*#mean-per"),
        ("hmp.forecast", "api.*#forecast$"),
        ("install", "guides/lessons.*#installing"),
    ],
)
def test_a_search_finds_the_definition_first(site, page, term, place):
    page.goto((site / "course/08_dct.html").as_uri())
    page.click("#quarto-search button")
    page.fill(".aa-Input", term)
    expect(page.locator("a.search-result-link").first).to_have_attribute("href", re.compile(place))
    assert "\\" not in page.inner_text(".aa-Panel")


def test_a_lesson_is_offered_as_a_notebook_and_in_colab_if_its_address_is_known(site, page):
    page.goto((site / "course/08_dct.html").as_uri())
    with page.expect_download() as download:
        page.click("text=Download the notebook")
    assert download.value.suggested_filename == "08_dct.ipynb"
    assert json.loads(download.value.path().read_text())["cells"][1]["id"] == "install"
    assert "Colab" not in offer("08_dct.ipynb", "")
    links = offer("08_dct.ipynb", "https://github.com/owner/name.git")
    assert "colab.research.google.com/github/owner/name/blob/notebooks/08_dct.ipynb" in links
    cells = standalone(ROOT / "nbs/course/08_dct.ipynb", "", "https://site.invalid/")["cells"]
    text = "\n".join(cell["source"] for cell in cells)
    assert "https://site.invalid/course/" in text and not re.search(r"#\||:::|\.ipynb", text)


@pytest.mark.parametrize("name", PAGES)
def test_every_page_shows_its_parts(site, page, name):
    source = (ROOT / "nbs" / f"{name}.ipynb").read_text()
    page.goto((site / f"{name}.html").as_uri())
    assert page.locator("h1").first.inner_text()
    assert page.locator("main math[display=block]").count() == source.count("$$") // 2
    assert not re.search(r"\\[a-zA-Z]+", " ".join(page.locator("main math").all_text_contents()))
    widths = page.eval_on_selector_all(
        "main img:not(.hmp-still img)", "all => all.map(img => img.naturalWidth)"
    )
    assert len(widths) == source.count('"image/png"') and all(widths)
    prose = " ".join(page.locator("main p, main td, main li").all_inner_texts())
    assert not re.search(r"\$[^$ ]+\$|\\(frac|hat|sum|times)", prose)
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    players = page.locator("iframe.hmp-player").element_handles()
    explorers = page.locator("iframe.hmp-explorer").element_handles()
    assert len(players) + len(explorers) == source.count("!doctype html")
    assert page.locator("main figcaption").count() == source.count('  "**Figure.** ')
    for explorer in explorers:
        explorer.scroll_into_view_if_needed()
        assert_slides(explorer.content_frame())
    for player in players:
        player.scroll_into_view_if_needed()
        assert_plays(player.content_frame())


def test_a_lesson_can_be_read_by_keyboard(site, page):
    page.goto((site / "course/28_subgraph_constraints.html").as_uri())
    expect(page.locator("#quarto-sidebar .active")).to_be_in_viewport()
    expect(page.locator("#TOC")).to_be_visible()
    page.keyboard.press("Tab")
    expect(page.locator(".skip")).to_be_in_viewport()
    answer = page.locator("details:has(> summary:text('Answer'))").first
    expect(answer.locator("p").first).to_be_hidden()
    answer.locator("summary").press("Enter")
    expect(answer.locator("p").first).to_be_visible()


def test_a_name_in_a_lesson_leads_to_its_entry(site, page):
    page.goto((site / "course/09_graph_convolution.html").as_uri())
    page.locator("main p a:has(code:text-is('GraphConv'))").first.click()
    expect(page.locator("section#graphconv")).to_contain_text("features_in")


def test_figures_keep_a_white_sheet_in_the_dark_theme(site, page):
    page.emulate_media(color_scheme="dark")
    try:
        page.goto((site / "course/08_dct.html").as_uri())
        expect(page.locator("body")).to_have_css("background-color", "rgb(28, 32, 37)")
        expect(page.locator("main img").first).to_have_css("background-color", "rgb(255, 255, 255)")
    finally:
        page.emulate_media(color_scheme="light")
