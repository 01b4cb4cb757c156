import numpy as np
import pytest
from conftest import SEVENTEEN, refusal
from hypothesis import given, settings
from hypothesis import strategies as st

import hmp_nb as hmp
from hmp_nb.motion.anatomy import coarse_scales, coarse_skeleton, left_body, lower_body
from hmp_nb.motion.rigs import benchmark_rig


@pytest.mark.parametrize("name", ["cmu", "h36m"])
def test_the_benchmarks_use_the_papers_tables(name):
    skeleton = benchmark_rig(name).skeleton
    assert [len(groups) for groups in coarse_scales(skeleton)] == [12, 7, 4]
    assert lower_body(skeleton) == tuple(range(10))


def test_parts_follow_the_names():
    legs = {f"{side}_{joint}" for side in "lr" for joint in ("hip", "knee", "ankle")}
    assert {SEVENTEEN.names[j] for j in lower_body(SEVENTEEN)} == legs | {"pelvis"}
    assert [SEVENTEEN.names[j][:2] for j in left_body(SEVENTEEN)] == ["l_"] * 6
    assert "left and right" in refusal(left_body, hmp.Skeleton(["a", "b"], [-1, 0]))


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.integers(2, 40), st.integers(0, 1000))
def test_any_tree_has_two_parts_and_ever_coarser_scales(joints, seed):
    rng = np.random.default_rng(seed)
    parents = [-1] + [rng.integers(max(0, n - 1 - seed % 5), n) for n in range(1, joints)]
    skeleton = hmp.Skeleton([f"j{n}" for n in range(joints)], parents)
    assert 0 < len(lower_body(skeleton)) < joints
    for groups in coarse_scales(skeleton):
        assert sorted(joint for group in groups for joint in group) == list(range(len(skeleton)))
        assert len(groups) < len(skeleton) or len(skeleton) == 1
        skeleton = coarse_skeleton(skeleton, groups)
