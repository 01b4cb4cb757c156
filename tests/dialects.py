"""Positions (frames, joints, 3) as the tables of other programs, and a walking rig as BVH."""

import numpy as np

from hmp_nb.motion.rigs import benchmark_rig


def _lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def _cells(values):
    return ["" if np.isnan(value) else f"{value:.6f}" for value in np.ravel(values)]


def _timed(positions, fps):
    return [[f"{n / fps:.6f}", *_cells(pose)] for n, pose in enumerate(positions)]


def _spread(names):
    return [cell for name in names for cell in (name, "", "")]


def wide(positions, names, fps):
    return _lines([["time", *(f"{n}_{a}" for n in names for a in "xyz")], *_timed(positions, fps)])


def bare_names(positions, names, fps):
    return _lines([["time", *names], *_timed(positions, fps)])


def long_by_joint(positions, names, fps):
    rows = [
        [n, f"{n / fps:.6f}", name, *_cells(point)]
        for name, track in zip(names, positions.swapaxes(0, 1), strict=True)
        for n, point in enumerate(track)
        if not np.isnan(point).any()
    ]
    return _lines([["frame", "time", "joint", "x", "y", "z"], *rows], ";")


def long_by_axis(positions, names, fps):
    rows = [
        [f"{n / fps:.6f}", name, axis, value]
        for n, pose in enumerate(positions)
        for name, point in zip(names, pose, strict=True)
        for axis, value in zip([*"XYZ", "score"], [*_cells(point), 1], strict=True)
    ]
    return _lines([["time", "keypoint", "axis", "value"], *rows])


def trc_one_tab_apart(positions, names, fps):
    head = [
        ["PathFileType", 4, "(X/Y/Z)", "D:\\Données\\été.trc"],
        ["DataRate", "CameraRate", "NumFrames", "NumMarkers", "Units"],
        [fps, fps, len(positions), len(names), "mm"],
        ["Frame#", "Time", *names],
        ["", "", *(f"{axis}{n + 1}" for n in range(len(names)) for axis in "XYZ")],
    ]
    return _lines([*head, *([n + 1, *row] for n, row in enumerate(_timed(positions, fps)))], "\t")


def nexus(positions, names, fps):
    """With a section of forces before it, and an angle among the model's outputs."""
    forces = [["Devices"], [1000], ["", "", "Plate"], ["Frame", "Sub Frame", "Fx"], ["", "", "N"]]
    head = [
        *(*forces, [1, 0, 9.81], [], ["Model Outputs"], [fps]),
        ["", "", *_spread(["S:LHipAngles", *names])],
        ["Frame", "Sub Frame", *"XYZ" * (len(names) + 1)],
        ["", "", *["deg"] * 3, *["mm"] * 3 * len(names)],
    ]
    return _lines([*head, *([n + 1, 0, 5, 6, 7, *_cells(p)] for n, p in enumerate(positions))])


def motive(positions, names, fps):
    """With each bone's rotation, and a marker at the end."""
    count, kinds = len(names), ["Rotation"] * 4 + ["Position"] * 3
    head = [
        ["Format Version", 1.23, "Capture Frame Rate", 240, "Export Frame Rate", fps],
        [],
        ["", "Type", *["Bone"] * 7 * count, *["Marker"] * 3],
        ["", "Name", *(name for name in names for _ in kinds), *["Unlabeled 1"] * 3],
        ["", "ID", *[1] * (7 * count + 3)],
        ["", "", *kinds * count, *kinds[4:]],
        ["Frame", "Time (Seconds)", *"XYZWXYZ" * count, *"XYZ"],
    ]
    head[0] += ["Length Units", "Millimeters", "Coordinate Space", "Global"]
    rows = [
        [n, f"{n / fps:.6f}", *(c for point in pose for c in (0, 0, 0, 1, *_cells(point))), 1, 2, 3]
        for n, pose in enumerate(positions)
    ]
    return _lines([*head, *rows])


def qualisys(positions, names, fps):
    head = [["NO_OF_FRAMES", len(positions)], ["FREQUENCY", fps], ["MARKER_NAMES", *names]]
    return _lines([*head, *(_cells(np.nan_to_num(pose)) for pose in positions)], "\t")


DIALECTS = {
    "wide.csv": wide,
    "bare.csv": bare_names,
    "by_joint.csv": long_by_joint,
    "by_axis.csv": long_by_axis,
    "one_tab.trc": trc_one_tab_apart,
    "nexus.csv": nexus,
    "motive.csv": motive,
    "qualisys.tsv": qualisys,
}
SWINGS = {  # degrees about x: the middle, the size, and the phase in strides
    **{"LeftUpLeg": (-10, 25, 0), "RightUpLeg": (-10, 25, 0.5)},
    **{"LeftLeg": (30, 25, 0.2), "RightLeg": (30, 25, 0.7)},
    **{"LeftArm": (0, 20, 0.5), "RightArm": (0, 20, 0), "LeftHandIndex1": (20, 10, 0)},
}
POSTURE = {"LeftUpLeg": -20, "RightUpLeg": 20, "LeftArm": -75, "RightArm": 75}  # about z


def walking_bvh(order="XYZ", rename=str, heading=0, frames=45):
    """A made-up walk at 30 Hz on CMU's rig, which turns as it goes."""
    rig, time = benchmark_rig("cmu"), np.arange(frames) / 30
    names, parents = rig.full.names, rig.full.parents
    angle = np.radians(heading + 20 * time)
    travel = 0.7 * np.stack([np.sin(angle).cumsum(), 0 * time, np.cos(angle).cumsum()])
    lines, columns = ["HIERARCHY"], [travel[0], travel[1] + 17, travel[2]]

    def add(joint):
        name, offset = names[joint], f"OFFSET {' '.join(map(str, rig.offsets[joint]))}"
        if joint not in parents:
            return lines.extend(["End Site", "{", offset, "}"])
        channels = [f"{axis}position" for axis in "XYZ" if not joint]
        channels += [f"{axis}rotation" for axis in order]
        lines.extend([f"{'JOINT' if joint else 'ROOT'} {rename(name)}", "{", offset])
        lines.append(f"CHANNELS {len(channels)} {' '.join(channels)}")
        middle, size, phase = SWINGS.get(name, (0, 0, 0))
        x = middle + size * np.sin(2 * np.pi * (time + phase))
        turns = {"X": x, "Y": np.degrees(angle) * (not joint), "Z": POSTURE.get(name, 0) + 0 * x}
        columns.extend(turns[axis] for axis in order)
        for child in (j for j, parent in enumerate(parents) if parent == joint):
            add(child)
        return lines.append("}")

    add(0)
    lines += ["MOTION", f"Frames: {frames}", "Frame Time: 0.0333333"]
    return "\n".join([*lines, *(" ".join(_cells(row)) for row in np.array(columns).T)]) + "\n"
