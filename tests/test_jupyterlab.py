"""A lesson as a student first meets it: in JupyterLab, in a clone that is not trusted."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from conftest import ROOT
from playwright.sync_api import expect

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("browser")]
LESSON = "course/09_graph_convolution.ipynb"
PATIENCE = 90_000  # ms


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    """A server of our own on loopback, with a copy of the lessons and no settings or trust."""
    home = tmp_path_factory.mktemp("lab")
    shutil.copytree(ROOT / "nbs" / "course", home / "nbs" / "course")
    settings = home / "config/lab/user-settings/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    folders = {
        f"JUPYTER_{kind.upper()}_DIR": str(home / kind) for kind in ("config", "data", "runtime")
    }
    lessons = {"HMP_PROFILE": "smoke", "HMP_DATA": str(home), "IPYTHONDIR": str(home / "ipython")}
    options = [
        "--no-browser",
        "--ip=127.0.0.1",
        "--port=0",
        "--allow-root",
        "--LabApp.news_url=None",
    ]
    options.append("--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate")
    options.append("--LabApp.extension_manager=readonly")
    path = {"PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])}
    command, env = (
        [sys.executable, "-m", "jupyterlab", *options],
        os.environ | folders | lessons | path,
    )
    with subprocess.Popen(command, cwd=home / "nbs", env=env, stderr=subprocess.DEVNULL) as server:
        try:
            while not (
                found := [p for p in home.glob("runtime/jpserver-*.json") if p.stat().st_size]
            ):
                assert server.poll() is None, "JupyterLab did not start"
                time.sleep(0.2)
            about = json.loads(found[0].read_text())
            yield f"{about['url']}lab/tree/{{}}?reset&token={about['token']}"
        finally:
            server.terminate()


@pytest.fixture
def lab(browser, address):
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    page.set_default_timeout(PATIENCE)
    page.goto(address.format(LESSON))
    page.wait_for_selector(".jp-Notebook h2:text('References')", state="attached")
    yield page
    page.close()


def test_an_untrusted_lesson_shows_captions_and_stills_and_folds_answers_and_plots(lab):
    source, notebook = (ROOT / "nbs" / LESSON).read_text(), lab.locator(".jp-Notebook")
    assert ":::" not in notebook.inner_text() and notebook.locator("iframe").count() == 0
    assert notebook.locator("strong:text-is('Figure.')").count() == source.count("#| fig-alt")
    assert notebook.locator(".jp-InputPlaceholder").count() == source.count("#| code-fold: true")
    assert notebook.locator(".hmp-still img").evaluate("picture => picture.naturalWidth") > 300
    expect(notebook.locator(".hmp-still")).to_contain_text("Run the cell")
    answer = notebook.locator("details").first
    expect(answer.locator("p").first).to_be_hidden()
    answer.locator("summary").click()
    expect(answer.locator("p").first).to_be_visible()


def test_a_link_reaches_its_section_in_another_lesson(lab):
    lab.click("a:text('artificial first frame')")
    expect(lab.locator('h2:has-text("The benchmark\'s protocol")')).to_be_in_viewport(
        timeout=PATIENCE
    )


def test_the_first_run_prints_nothing_in_red(lab):
    cell = lab.locator(".jp-CodeCell:has-text('start_lesson(')").first
    lab.wait_for_selector(".jp-Notebook-ExecutionIndicator[data-status='idle']")
    cell.locator(".cm-content").click()
    lab.keyboard.press("Control+Enter")
    expect(cell).to_contain_text("Profile: smoke", timeout=PATIENCE)
    assert cell.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
