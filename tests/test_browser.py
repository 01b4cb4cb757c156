"""The player and the built site, in a real browser."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from conftest import ROOT
from playwright.sync_api import expect, sync_playwright
from website.standalone import offer, standalone

import hmp_nb as hmp
from hmp_nb.teaching.explorers import explore_graphs, explore_motions

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("browser")]  # one worker builds the site

PAGES = re.findall(r" nbs/([\w/]+)\.ipynb", (ROOT / "_quarto.yml").read_text())
PICTURE = "document.querySelector('canvas').toDataURL()"


@pytest.fixture(scope="module")
def browser():
    names = [os.environ.get("HMP_BROWSER", "chromium"), "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("needs Chromium or Chrome on PATH, or in HMP_BROWSER")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])


@pytest.fixture(scope="module")
def tab(browser):
    """One page for all tests, since opening one is slow; and its errors and network requests."""
    page, faults = browser.new_page(offline=True), []
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on(
        "request", lambda request: request.url.startswith("http") and faults.append(request.url)
    )
    return page, faults


@pytest.fixture
def page(tab):
    """A page that fails its test on any error and on any request to the network."""
    page, faults = tab
    faults.clear()
    page.set_viewport_size({"width": 1280, "height": 720})
    yield page
    assert not faults


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    out = tmp_path_factory.mktemp("site") / "docs"
    subprocess.run([sys.executable, ROOT / "tools/build_site.py", out], check=True)
    return out


def assert_plays(frame):
    expect(frame.locator("#play")).to_have_text("Pause")
    expect(frame.locator("#frame")).not_to_have_value("0")
    frame.wait_for_function(f"before => {PICTURE} !== before", arg=frame.evaluate(PICTURE))


def assert_slides(frame):
    """The keyboard alone moves an explorer's slider, and the picture follows."""
    if frame.locator("#play").inner_text() == "Pause":
        frame.locator("#play").press("Enter")
    seen = []
    for key in ["Home", "End"]:
        frame.locator("#state").press(key)
        seen.append((frame.locator("#value").inner_text(), frame.evaluate(PICTURE)))
    assert seen[0][0] != seen[1][0] and seen[0][1] != seen[1][1]


def test_the_explorers_work_alone_and_keep_text_as_text(page, stroll, tmp_path):
    title, bones = "</script><img src=x>", stroll.skeleton.adjacency()
    moved = replace(stroll, positions=stroll.positions + np.array([3, 4, 0]))
    motions = explore_motions(stroll, {"same": stroll, title: moved}, title=title, slider=title)
    page.goto(motions.save(tmp_path / "a.html").as_uri())
    assert_slides(page)
    assert page.inner_text("#note") == f"mean error 5.0 {stroll.unit}"
    assert page.inner_text("#value") == title and page.locator("img").count() == 0
    matrices, pose = {1: bones, 2: bones @ bones}, stroll.positions[0]
    graphs = explore_graphs(pose, stroll.skeleton, matrices, title="", slider="", source="Hips")
    page.goto(graphs.save(tmp_path / "b.html").as_uri())
    assert_slides(page)
    before = page.evaluate(PICTURE)
    page.locator("#source").press("ArrowDown")
    assert page.evaluate(PICTURE) != before


def test_forecasts_play_side_by_side(page, generated, tmp_path):
    motion = generated.clips("test")[0].motion
    forecasts = dict.fromkeys("abc", motion[50:75])
    page.goto(hmp.animate(motion[:10], forecasts, motion[10:35]).save(tmp_path / "a.html").as_uri())
    page.locator("#frame").fill("20")
    thirds = page.evaluate(
        """[...pen.getImageData(0, 0, canvas.width, canvas.height).data].flatMap(
           (red, i, all) => i % 4 == 0 && red - all[i + 2] > 150
           ? [Math.floor(i / 4 % canvas.width / canvas.width * 3)] : [])"""
    )
    assert min(map(thirds.count, range(3))) > 300


def test_the_player_plays_scrubs_and_turns(page, generated, tmp_path):
    motion, title = generated.clips("test")[0].motion, '</script><img src=x> "&amp;'
    animation = hmp.animate(motion[:10], motion[50:75], motion[10:35], title=title)
    page.goto(animation.save(tmp_path / "a.html").as_uri())
    assert page.inner_text("#title") == title and page.locator("img").count() == 0
    assert_plays(page)

    def orange_at(frame):
        page.locator("#frame").fill(str(frame))
        return page.evaluate(
            """pen.getImageData(0, 0, canvas.width, canvas.height).data
               .filter((red, i, all) => i % 4 == 0 && red - all[i + 2] > 150).length"""
        )

    assert orange_at(9) == 0 and orange_at(10) > 500 and orange_at(34) > 500
    assert (page.inner_text("#play"), page.inner_text("#clock")) == ("Play", "+417 ms")
    before = page.evaluate(PICTURE)
    page.mouse.move(300, 300)
    assert page.evaluate(PICTURE) == before
    page.mouse.down()
    page.mouse.move(400, 300)
    assert page.evaluate(PICTURE) != before
    page.mouse.up()
    page.click("#play")
    assert_plays(page)


def test_the_camera_follows_a_body_that_travels(page, stroll, tmp_path):
    page.goto(hmp.animate(stroll).save(tmp_path / "a.html").as_uri())
    for frame in (0, 120, 239):
        page.locator("#frame").fill(str(frame))
        rows = page.evaluate(
            """[...pen.getImageData(0, 0, canvas.width, canvas.height).data].flatMap(
               (red, i, all) => i % 4 == 0 && all[i + 2] - red > 40 && all[i + 3] > 200
               ? [i / all.length] : [])"""
        )
        assert 0.01 < min(rows) < 0.25 and 0.75 < max(rows) < 0.99


def test_every_link_leads_to_a_page_and_its_place(site):
    for path in site.rglob("*.html"):
        for link in re.findall(r'<a [^>]*href="(?!https?:)([^"]+)"', path.read_text()):
            file, _, place = link.partition("#")
            target = path.parent / file if file else path
            assert target.is_file(), f"{path.name} links to {link}"
            assert not place or f'id="{place}"' in target.read_text(), f"{path.name}: {link}"


@pytest.mark.parametrize("term", ["U-Net", "ground truth", "message passing", "MPJPE"])
def test_a_search_finds_the_definition_first(site, page, term):
    page.goto((site / "course/08_dct.html").as_uri())
    page.locator(".smalldocs-search input:visible").first.fill(term)
    first = page.locator("a.search-result").first
    expect(first).to_have_attribute("href", re.compile("reference/glossary.html#"))
    assert term.lower() in first.inner_text().lower()


def test_a_lesson_is_offered_as_a_notebook_and_in_colab_if_its_address_is_known(site):
    assert 'href="../notebooks/08_dct.ipynb"' in (site / "course/08_dct.html").read_text()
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
    widths = page.eval_on_selector_all("main img", "all => all.map(img => img.naturalWidth)")
    assert len(widths) == source.count('"image/png"') and all(widths)
    prose = " ".join(page.locator("main p, main td, main li").all_inner_texts())
    assert not re.search(r"\$[^$ ]+\$|\\(frac|hat|sum|times)", prose)
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    players = page.locator("iframe.hmp-player").element_handles()
    explorers = page.locator("iframe.hmp-explorer").element_handles()
    assert len(players) + len(explorers) == source.count("!doctype html")
    assert page.locator("main figcaption").count() == source.count("#| fig-cap: ")
    for explorer in explorers:
        explorer.scroll_into_view_if_needed()
        assert_slides(explorer.content_frame())
    for player in players:
        player.scroll_into_view_if_needed()
        assert_plays(player.content_frame())
