"""Install the package as a user would, from a wheel and from git, and use it outside the checkout.

    python tools/check_install.py

Each install is a new environment, with the package's own dependencies and nothing else.
"""

import os
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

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
    env["HMP_DATA"] = str(folder / "no-data")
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


def check(folder: Path, source: str | Path) -> None:
    venv.create(folder / "env", with_pip=True)
    python, hmp = (folder / "env" / "bin" / name for name in ("python", "hmp"))
    pip = [python, "-m", "pip"]
    run(folder, *pip, "install", "--no-compile", "-c", ROOT / "constraints.txt", source)
    installed = {
        line.split("==")[0].lower() for line in run(folder, *pip, "list", "--format=freeze").split()
    }
    if extra := installed & NOTEBOOK_TOOLS:
        sys.exit(f"Installing {source} brought {', '.join(extra)} with it.")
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
        for kind, origin in [("wheel", *scratch.glob("*.whl")), ("git", f"git+{source.as_uri()}")]:
            check(scratch / kind, origin)
            print(f"From {kind}: hmp demo, hmp predict and the README's examples ran.", flush=True)
