import json
import shutil

import numpy as np
import pytest
from conftest import reference, refusal, write_angles

import hmp_nb as hmp
from hmp_nb.data.catalog import default_dataset

TEST_FILE = "cmu_mocap/test/walking/walking_1.txt"


@pytest.mark.parametrize("model", ["zero-velocity", "constant-velocity"])
def test_baselines_give_the_reference_errors(cli, cmu_folder, model):
    status, out, _ = cli("eval", model, "--data", "cmu", "--json")
    report, expected = json.loads(out), reference("cmu_baselines")
    assert status == 0 and report["frames"] == expected["frames"]
    for action, errors in expected[model].items():
        np.testing.assert_allclose(report["actions"][action], errors, atol=0.01, rtol=0)
        assert report["windows"][action] == expected["windows"][action]
    five = [errors for action, errors in expected[model].items() if action != "washwindow"]
    assert report["score"] == pytest.approx(np.mean(five), abs=0.01)
    assert (report["ms"][-1], report["paper_ms"][-1]) == (416.7, 1000)


def test_validation_is_the_fifth_clips_and_extra_walks_are_left_out(cmu):
    assert cmu.names("validation") == {n for n in cmu.names("train") if n.endswith("_5.txt")}
    assert not {c.name for c in cmu.clips("train", hold_out=True)} & cmu.names("validation")
    assert not any("extra" in name for name in cmu.names("train"))


def test_reports_say_what_is_missing(made_up_cmu):
    data = hmp.load_dataset("cmu", made_up_cmu)
    report = hmp.evaluate(hmp.create_model("zero-velocity", data.skeleton), data)
    assert report.score is None and report.windows == {"walking": 50 - 34}
    assert "Missing 45 of the benchmark's 48 files" in str(report)
    assert "train/walking (3)" in str(report) and "no five-action score" in str(report)


def test_the_root_is_the_argument_then_the_variable(made_up_cmu, monkeypatch, tmp_path):
    monkeypatch.setenv("HMP_DATA", str(made_up_cmu))
    assert len(hmp.load_dataset("cmu").clips("train")) == 2
    assert len(hmp.load_dataset("cmu", made_up_cmu / "cmu_mocap").clips("train")) == 2
    message = refusal(hmp.load_dataset, "cmu", tmp_path / "absent")
    assert "absent does not exist" in message and "hmp data download cmu" in message


def test_a_wrong_layout_is_told_the_right_one(tmp_path):
    write_angles(tmp_path / "cmu_mocap" / "walking_1.txt", 100)
    assert "{train,test}/<action>/<action>_<n>.txt" in refusal(hmp.load_dataset, "cmu", tmp_path)


def test_a_download_that_has_just_begun_is_not_the_default(made_up_cmu, monkeypatch):
    monkeypatch.setenv("HMP_DATA", str(made_up_cmu))
    assert default_dataset().name == "cmu"
    shutil.rmtree(made_up_cmu / "cmu_mocap" / "train")
    assert default_dataset().name == "generated-2"


def test_a_missing_split_is_named(made_up_cmu):
    shutil.rmtree(made_up_cmu / "cmu_mocap" / "test")
    assert "no test clips" in refusal(hmp.load_dataset("cmu", made_up_cmu).windows, "test")


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda line: line[:200], "values where 117 are expected"),
        (lambda line: line + ",0", "118 comma-separated values"),
        (lambda line: "abc" + line[line.index(",") :], "'abc' in column 1"),
        (lambda line: "nan" + line[line.index(",") :], "'nan' in column 1"),
        (lambda line: line[line.index(",") :], "'' in column 1"),
        (lambda line: "#" + line, "column 1"),
    ],
)
@pytest.mark.parametrize("number", [1, 42, 100])
def test_a_bad_row_is_refused_with_its_file_and_line(made_up_cmu, damage, cause, number):
    path = made_up_cmu / TEST_FILE
    lines = path.read_text().splitlines()
    lines[number - 1] = damage(lines[number - 1])
    path.write_text("\n".join(lines))
    message = refusal(hmp.load_dataset, "cmu", made_up_cmu)
    assert f"Line {number} of {path}" in message and cause in message


@pytest.mark.parametrize(("content", "cause"), [(b"\n", "is empty"), (b"\x89PNG", "is not text")])
def test_a_file_without_rows_is_refused(made_up_cmu, content, cause):
    (made_up_cmu / TEST_FILE).write_bytes(content)
    assert f"walking_1.txt {cause}" in refusal(hmp.load_dataset, "cmu", made_up_cmu)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(made_up_cmu, encoding):
    clean = hmp.load_dataset("cmu", made_up_cmu).clips("test")[0].motion.positions
    path = made_up_cmu / TEST_FILE
    path.write_bytes(path.read_text().replace("\n", "\r\n\r\n").encode(encoding))
    saved = hmp.load_dataset("cmu", made_up_cmu).clips("test")[0].motion.positions
    np.testing.assert_array_equal(saved, clean)


def test_a_clip_shorter_than_a_window_is_named(made_up_cmu):
    write_angles(made_up_cmu / TEST_FILE, 68)
    message = refusal(hmp.load_dataset("cmu", made_up_cmu).windows, "test")
    assert "test/walking/walking_1.txt has 34 frames" in message and "10 + 25" in message
    write_angles(made_up_cmu / TEST_FILE, 69)
    assert len(hmp.load_dataset("cmu", made_up_cmu).windows("test")) == 1
