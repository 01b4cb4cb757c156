"""Build the site in _docs with nbdev-docs, and the Quarto at hand or one that this installs.

    python tools/build_site.py            build it
    python tools/build_site.py preview    serve it, and rebuild each page that is saved

HMP_REPOSITORY replaces the repository's address in pyproject.toml. With HMP_SITE_URL, the links in
the stand-alone notebooks lead to the published site.
"""

import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from hmp_nb.core.files import write_file
from hmp_nb.teaching.standalone import OFFERED, repository, standalone

ROOT, PROGRAMS = Path(__file__).parents[1], Path(sys.executable).parent
SITE = ROOT / "_docs"
QUARTO = "quarto=1.9"


def install_quarto() -> None:
    """Put conda-forge's Quarto inside the environment, with a command beside nbdev's."""
    conda = next(filter(None, map(shutil.which, ["micromamba", "mamba", "conda"])), None)
    if conda is None:
        sys.exit("The site needs Quarto; install it from https://quarto.org/docs/get-started/.")
    home = PROGRAMS.parent / "quarto"
    only_conda_forge = ["--override-channels", "-c", "conda-forge"]
    subprocess.run([conda, "create", "-qy", "-p", home, *only_conda_forge, QUARTO], check=True)
    command = shlex.join([conda, "run", "-p", str(home), str(home / "bin" / "quarto")])
    write_file(PROGRAMS / "quarto", f'#!/bin/sh\nexec {command} "$@"\n').chmod(0o755)


def add_what_nbdev_does_not() -> None:
    """The search's index for pages that are opened from the disk, and the notebooks for Colab."""
    entries = (SITE / "search.json").read_text(encoding="utf-8")
    write_file(SITE / "search.js", f"window.searchEntries = {entries};")
    for path in (path for folder in OFFERED for path in ROOT.glob(f"nbs/{folder}/*.ipynb")):
        notebook = standalone(path, repository(), os.environ.get("HMP_SITE_URL", ""))
        write_file(SITE / "notebooks" / path.name, json.dumps(notebook, indent=1))


def main() -> None:
    os.chdir(ROOT)
    os.environ["PATH"] += os.pathsep + str(PROGRAMS)
    if shutil.which("quarto") is None:
        install_quarto()
    # nbdev's cache does not notice a change in the package.
    shutil.rmtree(ROOT / "_proc", ignore_errors=True)
    if sys.argv[1:] == ["preview"]:
        sys.exit(subprocess.run([PROGRAMS / "nbdev-preview"]).returncode)
    subprocess.run([PROGRAMS / "nbdev-docs"], check=True)
    add_what_nbdev_does_not()
    print(f"The site is in {SITE}; open index.html.")


if __name__ == "__main__":
    main()
