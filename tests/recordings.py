"""Made-up recordings in each format, with positions that are known without the readers."""

import numpy as np
from scipy.spatial.transform import Rotation

from hmp_nb.motion.rigs import benchmark_rig


def random_bvh(seed, joints=6, frames=4):
    """The text of a random tree with random channels, and its positions by SciPy."""
    rng = np.random.default_rng(seed)
    lines, columns, positions = ["HIERARCHY"], [], []

    def add(place, turned, budget, depth):
        offset, order = rng.normal(size=3).round(4), "".join(rng.permutation(list("XYZ")))
        angles = rng.uniform(-180, 180, (frames, 3)).round(4)
        moves = rng.normal(size=(frames, 3)).round(4) if not depth or rng.random() < 0.3 else None
        names = [f"{a}position" for a in "XYZ" if moves is not None]
        names += [f"{a}rotation" for a in order]
        lines.extend([f"{'JOINT' if depth else 'ROOT'} rig:part{len(positions)}", "{"])
        lines.append(f"\tOFFSET {' '.join(map(str, offset))}")
        lines.append(f"\tCHANNELS {len(names)} {' '.join(names)}")
        columns.extend([angles] if moves is None else [moves, angles])
        place = place + turned.apply(offset if moves is None else moves)
        positions.append(place)
        turned = turned * Rotation.from_euler(order, angles, degrees=True)
        if not budget:
            lines.extend(["End Site", "{", "OFFSET 0.0 1.0 0.0", "}"])
        while budget:
            share = rng.integers(1, budget + 1)
            add(place, turned, share - 1, depth + 1)
            budget -= share
        lines.append("}")

    add(np.zeros((frames, 3)), Rotation.identity(frames), joints - 1, 0)
    lines += ["MOTION", f"Frames: {frames}", "Frame Time: 0.04"]
    lines += [" ".join(f"{value:.4f}" for value in row) for row in np.hstack(columns)]
    return "\n".join(lines) + "\n", np.stack(positions, axis=1)


def random_acclaim(seed, bones=4, frames=3):
    """ASF and AMC text for a random chain, and the position at which each bone starts."""
    rng = np.random.default_rng(seed)
    asf = [":units", "angle deg", ":root", "order TX TY TZ RX RY RZ", "axis XYZ"]
    asf += ["position 0 0 0", "orientation 0 0 0", ":bonedata"]
    values = {"root": rng.uniform(-90, 90, (frames, 6)).round(3)}
    place, turned = values["root"][:, :3], Rotation.from_euler("xyz", values["root"][:, 3:], True)
    positions = [place]
    for bone in (f"bone{n}" for n in range(bones)):
        direction, axis = rng.normal(size=3).round(3), rng.uniform(-90, 90, 3).round(3)
        dof = str(rng.choice(["x", "xz", "xyz", "zyx"]))
        asf += ["begin", f"name {bone}", f"direction {' '.join(map(str, direction))}", "length 2.0"]
        asf += [f"axis {' '.join(map(str, axis))} XYZ", f"dof r{' r'.join(dof)}", "end"]
        values[bone] = rng.uniform(-90, 90, (frames, len(dof))).round(3)
        own = Rotation.from_euler("xyz", axis, True)
        turned = turned * own * Rotation.from_euler(dof, values[bone], True) * own.inv()
        positions.append(place)
        place = place + turned.apply(2 * direction)
    names = list(values)
    asf += [":hierarchy", "begin", *map("{} {}".format, names, names[1:]), "end"]
    amc = [":FULLY-SPECIFIED", ":DEGREES"]
    for frame in range(frames):
        amc += [str(frame + 1), *(f"{n} {' '.join(map(str, v[frame]))}" for n, v in values.items())]
    return "\n".join(asf) + "\n", "\n".join(amc) + "\n", np.stack(positions, axis=1)


def table(positions, names, fps=50, separator=","):
    """A table with a time column, and a header unless there are no `names`."""
    rows = [[f"{n / fps:.4f}", *map(str, pose.ravel())] for n, pose in enumerate(positions)]
    header = [["time", *(f"{name}_{axis}" for name in names for axis in "xyz")]] if names else []
    return "".join(separator.join(row) + "\n" for row in header + rows)


def keypoints(stroll, names):
    """The stroll on the whole CMU rig as a pose estimator with these `names` would give it."""
    joints = {
        **{"shoulder": "Arm", "elbow": "ForeArm", "wrist": "Hand", "collar": "Shoulder"},
        **{"hip": "UpLeg", "knee": "Leg", "ankle": "Foot", "heel": "Foot", "foot": "ToeBase"},
        **dict.fromkeys(["hand", "pinky", "index", "thumb"], "HandIndex1"),
        **{"pelvis": "Hips", "spine_base": "Hips", "thorax": "Spine1", "neck": "Neck1"},
    }
    rig, columns = benchmark_rig("cmu").full, []
    for name in names:
        side, part = [*name.split("_"), ""][:2]
        if side in ("left", "right") and part in joints:
            columns.append(rig.index(side.title() + joints[part]))
        else:
            columns.append(rig.index(joints.get(name, "Spine" if "spine" in name else "Head")))
    return stroll.positions[:, columns] + np.random.default_rng(0).normal(0, 0.5, (len(names), 3))
