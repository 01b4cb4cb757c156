"""Check that hmp_nb/ is what nbs/ exports and that the notebooks are clean.

It exports into a scratch copy, so it changes nothing, needs no git, and also notices a module
whose notebook is gone.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

HAND_WRITTEN = {"__init__.py", "__main__.py"}


def sources(root: Path) -> dict[str, str]:
    """The text of every module and notebook under `root`."""
    paths = [*root.glob("hmp_nb/**/*.py"), *root.glob("nbs/**/*.ipynb")]
    return {
        path.relative_to(root).as_posix(): path.read_text(encoding="utf-8")
        for path in paths
        if ".ipynb_checkpoints" not in path.parts
    }


def stale_files(root: Path) -> list[str]:
    """The files that cleaning and exporting would change, add or leave without a source."""
    with TemporaryDirectory() as scratch:
        copy = Path(scratch)
        shutil.copy(root / "pyproject.toml", copy)
        for folder in ("nbs", "hmp_nb"):
            shutil.copytree(root / folder, copy / folder)
        for module in copy.glob("hmp_nb/**/*.py"):
            if module.name not in HAND_WRITTEN:
                module.unlink()
        # nbdev exports nothing while IN_TEST is set.
        env = {name: value for name, value in os.environ.items() if name != "IN_TEST"}
        for command in ("nbdev-clean", "nbdev-export"):
            subprocess.run([Path(sys.executable).parent / command], cwd=copy, env=env, check=True)
        ours, fresh = sources(root), sources(copy)
    return sorted(name for name in ours.keys() | fresh.keys() if ours.get(name) != fresh.get(name))


if __name__ == "__main__":
    if stale := stale_files(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1]):
        sys.exit(
            f"Out of step with the notebooks: {', '.join(stale)}. "
            "Run `make export`, and delete any module whose notebook is gone."
        )
    print("hmp_nb/ matches nbs/.")
