"""Install the package as a user would, from a wheel and from git, and use it outside the checkout.

    python tools/check_install.py

Each install is a new environment. The wheel gets the package's own dependencies and nothing else.
Git is installed by a lesson's install cell, beside a torch that must stay; the lesson then runs.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

from hmp_nb.teaching.standalone import standalone

ROOT = Path(__file__).parents[1]
SOURCES = ["hmp_nb", "pyproject.toml", "README.md", "LICENSE", ".gitignore"]
NOTEBOOK_TOOLS = {"nbdev", "jupyterlab", "jupyter_core", "ipython", "ipykernel", "nbformat"}
TAKE = """
import hmp_nb as hmp
from hmp_nb.data.generated import generate_stroll
hmp.write_motion(generate_stroll(2), "my_take.trc")
"""


def run(folder: Path, *command: str | Path) -> str:
    """The output of a command that must succeed, with no data on disk."""
    env = {k: v for k, v in os.environ.items() if k != "PYTHONPATH" and not k.startswith("GIT_")}
    env |= {"HMP_DATA": str(folder / "no-data"), "HMP_OFFLINE": "1", "HMP_PROFILE": "smoke"}
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"Failed: {' '.join(map(str, command))}\n{done.stdout}{done.stderr}")
    return done.stdout


def repository(folder: Path) -> Path:
    """The working tree's package, as a git repository of one commit."""
    folder.mkdir()
    for name in SOURCES:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, folder / name)
    run(folder, "git", "init")
    run(folder, "git", "add", ".")
    who = [
        "-c",
        "user.name=check",
        "-c",
        "user.email=check@localhost",
        "-c",
        "commit.gpgsign=false",
    ]
    run(folder, "git", *who, "commit", "-m", "Check")
    return folder


def environment(folder: Path, package: str | Path) -> Path:
    """The Python of a new environment that has `package`."""
    venv.create(folder / "env", with_pip=True)
    python = folder / "env" / "bin" / "python"
    pinned = ["-c", ROOT / "constraints.txt"]
    run(folder, python, "-m", "pip", "install", "--no-compile", *pinned, package)
    return python


def install_by_lesson(folder: Path, source: Path) -> None:
    """Run a stand-alone lesson, from its install cell on, where there is only torch."""
    python = environment(folder, "torch")
    (record,) = folder.glob("env/lib/*/site-packages/torch-*.dist-info/RECORD")
    written = record.stat().st_mtime_ns
    address = f"file://localhost{source}"  # an older pip refuses an address without a host
    notebook = standalone(ROOT / "nbs" / "course" / "12_trajgcn.ipynb", address)
    cells = [cell["source"] for cell in notebook["cells"] if cell["cell_type"] == "code"]
    (folder / "lesson.py").write_text(f"for cell in {json.dumps(cells)}:\n    exec(cell)\n")
    run(folder, python, "lesson.py")
    if not record.exists() or record.stat().st_mtime_ns != written:
        sys.exit("The install cell replaced the torch that was there.")


def check(folder: Path) -> None:
    """Use the package that is installed in the folder's environment."""
    python, hmp = (folder / "env" / "bin" / name for name in ("python", "hmp"))
    listed = run(folder, python, "-m", "pip", "list", "--format=freeze")
    if extra := {line.split("==")[0].lower() for line in listed.split()} & NOTEBOOK_TOOLS:
        sys.exit(f"The install brought {', '.join(extra)} with it.")
    run(folder, python, "-c", TAKE)
    run(folder, hmp, "demo", "--steps", "5")
    run(folder, hmp, "predict", "my_take.trc", "--out", "forecast.html")
    for page in ("demo.html", "forecast.html"):
        if "<canvas" not in (folder / page).read_text():
            sys.exit(f"{page} has no player.")
    for example in re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL):
        run(folder, python, "-c", example.replace("my_take.bvh", "my_take.trc"))
    shutil.rmtree(folder)


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        scratch = Path(name)
        source = repository(scratch / "source")
        run(scratch, sys.executable, "-m", "pip", "wheel", "--no-deps", source)
        environment(scratch / "wheel", *scratch.glob("*.whl"))
        check(scratch / "wheel")
        print("From a wheel: hmp demo, hmp predict and the README's examples ran.", flush=True)
        install_by_lesson(scratch / "git", source)
        check(scratch / "git")
        print("From git, by a lesson's install cell: the lesson ran, and so did the same.")
