"""The player and the explorers, in a real browser."""

from dataclasses import replace

import numpy as np
import pytest
from browsing import PICTURE, assert_plays, assert_slides

import hmp_nb as hmp
from hmp_nb.motion.roles import find_roles
from hmp_nb.teaching.explorers import explore_graphs, explore_motions

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("browser")]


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


def test_a_page_written_with_at_explains_itself(page, cli, stroll, tmp_path):
    take = hmp.write_motion(replace(stroll[:150], unit="cm"), tmp_path / "take.npz")
    out = cli("predict", take, "--at", 2, "--out", tmp_path / "a.html")[1]
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto((tmp_path / "a.html").as_uri())
    assert page.inner_text("#legend").split()[1:6:2] == ["history", "truth", "forecast"]
    assert "true joint 9 times in 10" in page.inner_text("#rings")
    assert page.locator("#play").bounding_box()["height"] >= 44
    believable, off = page.locator("#notes p").all_inner_texts()
    assert believable.startswith("Worth believing") and believable in out and off in out

    future, limbs = hmp.forecast(stroll[:121]), find_roles(stroll)[:12]
    error = np.linalg.norm(future.positions[23] - stroll.positions[144], axis=-1)[limbs].mean()
    assert f"Off by {error:.1f} cm after 400 ms" in off and "shows no more" in off

    def said(frame):
        page.locator("#frame").fill(str(frame))
        return page.get_attribute("#frame", "aria-valuetext")

    assert "history" in said(59) and page.inner_text("#clock") == "now"
    slider, mark = (page.locator(name).bounding_box() for name in ("#frame", "#now"))
    assert mark["x"] == pytest.approx(slider["x"] + slider["width"] / 2, abs=3)
    assert f"off by {float(f'{error:.2g}'):g} cm, worst: " in said(83)
    assert "the recording has ended" in said(119)


def test_a_player_with_no_room_plays_on_when_it_gets_some(page, generated, tmp_path):
    motion = generated.clips("test")[0].motion
    forecasts = dict.fromkeys("ab", motion[50:75])
    page.set_viewport_size({"width": 200, "height": 60})
    page.goto(hmp.animate(motion[:10], forecasts, motion[10:35]).save(tmp_path / "a.html").as_uri())
    page.set_viewport_size({"width": 800, "height": 600})
    assert_plays(page)


def test_samples_play_together_and_a_long_forecast_loses_its_rings(page, stroll, tmp_path):
    past, truth = stroll[:60], stroll[60:180]
    page.goto(hmp.animate(past, hmp.sample(past, 5, 2), truth).save(tmp_path / "a.html").as_uri())
    assert_plays(page)
    page.locator("#frame").fill("150")
    said = page.locator("#frame").get_attribute("aria-valuetext")
    assert said.count("5 possible futures") == 1 and " to " in said
    page.goto(hmp.animate(past, hmp.forecast(past, seconds=2)).save(tmp_path / "b.html").as_uri())
    for frame, has_rings in [("65", True), ("150", False)]:
        page.locator("#frame").fill(frame)
        page.locator("#rings input").check()
        before = page.evaluate(PICTURE)
        page.locator("#rings input").uncheck()
        assert (page.evaluate(PICTURE) != before) == has_rings
