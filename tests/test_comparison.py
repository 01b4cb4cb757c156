"""Intervals, and tables for papers."""

import csv
import io
import json
import shutil
import subprocess

import numpy as np
import pytest
from conftest import one_sentence, refusal, stirred
from scipy import stats

import hmp_nb as hmp
from hmp_nb.core.table_formats import formatted
from hmp_nb.core.tables import Table
from hmp_nb.learn.intervals import paired_difference
from hmp_nb.learn.published import Published

AWKWARD = ["50% of A&B_{1} #2 $x$ ~^\\", "[x] *y* | <b>--z", "=1+1", "_two\nlines"]


def test_the_interval_for_seeds_is_welchs():
    ours, theirs = np.array([[40.1], [41.3], [40.6]]), np.array([[42.0], [42.2], [41.9], [42.4]])
    low, high = stats.ttest_ind(ours[:, 0], theirs[:, 0], equal_var=False).confidence_interval()
    found = paired_difference(ours, theirs, np.ones(1), ["only clip"])
    assert (found.value, found.seed_margin) == pytest.approx(((low + high) / 2, (high - low) / 2))
    assert found.margin is None


def test_the_interval_for_clips_is_close_to_the_paired_t_interval():
    rng = np.random.default_rng(0)
    theirs = rng.uniform(20, 80, (1, 8))
    ours = theirs + rng.normal(-1, 1, (1, 8))
    low, high = stats.ttest_rel(ours[0], theirs[0]).confidence_interval()
    found = paired_difference(ours, theirs, np.full(8, 1 / 8), list("abcdefgh"))
    assert found.margin == pytest.approx((high - low) / 2, rel=0.05)


def test_allowing_for_other_clips_never_narrows_the_interval():
    ours = np.array([[40.0], [41.0], [42.0]]) + np.array([-0.8, -0.4, 0, 0.4, 0.8])
    found = paired_difference(ours, np.full((3, 5), 40.0), np.full(5, 0.2), list("abcde"))
    assert found.margin >= found.seed_margin > 0


def test_the_interval_holds_the_truth_when_clips_of_a_subject_are_alike():
    rng, subjects = np.random.default_rng(0), np.repeat(list("abcdef"), 10)
    held = {"subjects": 0, "clips": 0}
    for _ in range(200):
        ours = rng.normal(0, 1, 6).repeat(10) + rng.normal(0, 0.3, (3, 1))
        theirs = rng.normal(0, 0.3, (3, 1)) + rng.normal(0, 0.3, 60)
        for kind, groups in [("subjects", subjects), ("clips", np.arange(60).astype(str))]:
            found = paired_difference(ours, theirs, np.full(60, 1 / 60), list(groups))
            held[kind] += abs(found.value) <= found.margin
    assert 184 <= held["subjects"] <= 198 and held["clips"] < 175


@pytest.fixture(scope="module")
def awkward(generated):
    def network(seed):
        model = hmp.create_model("trajgcn", generated.skeleton, seed=seed, width=4, blocks=1)
        return stirred(model, 0.01)

    rows = {label: [network(n), network(n + 9)] for n, label in enumerate(AWKWARD)}
    theirs = Published("Theirs", [0.1] * 6, "their Table 1")
    data = generated.only("test", generated.clips("test")[:3])
    return rows, data, hmp.compare_models(rows, data, against=AWKWARD[0], published=[theirs])


def test_a_row_is_the_mean_of_its_reports(awkward):
    rows, data, table = awkward
    reports = [hmp.evaluate(model, data) for model in rows["=1+1"]]
    expected = [report.at_frames(report.curve()) for report in reports]
    np.testing.assert_allclose(table.errors("=1+1"), expected)


def test_labels_stay_text_in_every_format(awkward):
    table = awkward[2]
    assert [row["label"] for row in json.loads(table.format("json"))["rows"]][:4] == AWKWARD
    labels = [row[0] for row in csv.reader(io.StringIO(table.format("csv")))]
    assert labels[1:5] == [*AWKWARD[:2], "'=1+1", AWKWARD[3]]
    lines = [line for line in table.format("markdown").splitlines() if line.startswith("|")]
    assert len(lines) == 7 and len({line.replace("\\|", "").count("|") for line in lines}) == 1
    assert r"\[x\] \*y\* \| \<b\>" in lines[3]
    assert r"50\% of A\&B\_\{1\} \#2 \$x\$ \textasciitilde{}" in table.format("latex")
    legend = [text.get_text() for text in table.plot().get_legend().get_texts()]
    assert len(legend) == 4


def test_the_best_measured_cell_is_bold_and_a_published_one_is_not(awkward):
    table = awkward[2]
    best = min(AWKWARD, key=lambda label: table.scores(label).mean())
    lines = table.format("latex").split("\\midrule\n")[1].splitlines()
    assert lines[AWKWARD.index(best)].split(" & ")[-2].startswith("\\textbf")
    assert "dagger" in lines[4] and "textbf" not in lines[4]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles(awkward, tmp_path):
    start = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    signs = formatted(
        Table("λ ≥ Δ", [["a", "b"], ["é", "9.5 ± 1.0"], ["μ", "10.5 ± 1.0"]]), "latex"
    )
    assert r"\phantom{0}9.5" in signs and r"\phantom{0}10.5" not in signs
    tables = f"{awkward[2].format('latex')}\n{signs}"
    (tmp_path / "a.tex").write_text(f"{start}\n{tables}\n\\end{{document}}", "utf-8")
    done = subprocess.run(["pdflatex", "-halt-on-error", "a"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0 and b"Overfull" not in done.stdout, done.stdout


def test_a_longer_history_changes_no_score_of_a_model_that_ignores_it(generated):
    rows = {
        str(n): hmp.create_model("constant-velocity", generated.skeleton, history=n)
        for n in (10, 50)
    }
    table = hmp.compare_models(rows, generated, against="10")
    assert table.scores("10") == pytest.approx(table.scores("50"))
    assert table.difference("50", "10").margin == pytest.approx(0, abs=1e-6)
    assert "same futures" in str(table) and "windows differ" not in str(table)


def test_subjects_are_resampled_where_they_are_known(cmu_full):
    clips = cmu_full.clips("validation")[::10]
    names = hmp.list_models()[:2]
    rows = {name: hmp.create_model(name, cmu_full.skeleton, "small", 12, 12) for name in names}
    table = hmp.compare_models(rows, cmu_full.only("test", clips), against=names[0])
    assert f"{len({clip.name.split('_')[0] for clip in clips})} resampled subjects" in str(table)


def test_eval_groups_seeds_by_label_and_adds_published_rows(cli, cmu_folder, tmp_path):
    models = ["zero-velocity", "constant-velocity", "constant-velocity"]
    flags = ["--label=still", "--label=on", "--label=on", "--against=still", "--format=json"]
    flags += ["--published=MSR-GCN", "--figures", tmp_path / "f"]
    status, out, _ = cli("eval", *models, "--data", "cmu", *flags)
    still, on, theirs = json.loads(out)["rows"]
    assert status == 0 and (still["runs"], on["runs"]) == (1, 2)
    assert [round(row["score"], 1) for row in (still, on, theirs)] == [93.9, 125.7, 41.1]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["f-errors.pdf", "f-poses.pdf"]


def test_a_faulty_comparison_is_refused(generated, cli):
    rows = {"a": hmp.create_model("zero-velocity", generated.skeleton)}
    assert "'b'" in refusal(hmp.compare_models, rows, generated, against="b")
    assert "no model" in refusal(hmp.compare_models, {"a": []}, generated)
    short = [Published("x", [1.0], "made up")]
    assert "has 1 errors" in refusal(hmp.compare_models, rows, generated, published=short)
    status, _, err = cli("eval", "linear", "--data=generated", "--label=a", "--label=b")
    assert status == 1 and "2 labels for 1" in one_sentence(err)
