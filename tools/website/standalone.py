"""Each lesson and guide as a notebook that runs alone, and the links that offer it."""

import json
import os
import posixpath
import re
import tomllib
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[2]
BRANCH = "notebooks"  # where the Pages workflow puts them, since Colab reads only repositories
INSTALL = """# Install hmp_nb if it is missing.
# A torch that is already here fits this machine, so it is kept.
import contextlib
import importlib.metadata
import importlib.util
import subprocess
import sys

REPOSITORY = {repository}  # the git address of hmp_nb

if not all(map(importlib.util.find_spec, {modules})):
    if not REPOSITORY:
        raise RuntimeError("hmp_nb is not installed; set REPOSITORY above to its git address.")
    wanted = [f"hmp_nb[{extras}] @ git+{{REPOSITORY}}"]
    for kept in ("torch", "protobuf"):  # the notebook service's own programs rely on these
        with contextlib.suppress(importlib.metadata.PackageNotFoundError):
            wanted.append(f"{{kept}}=={{importlib.metadata.version(kept)}}")
    command = [sys.executable, "-m", "pip", "install", "--quiet", *wanted]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"pip could not install hmp_nb:\\n{{done.stderr}}")
    importlib.invalidate_caches()"""
ANSWER = re.compile(r'^::: \{\.callout[^}]*title="([^"]*)"\}\n(.*?)^:::$', re.DOTALL | re.MULTILINE)
PAGE_LINK = re.compile(r"\[([^\[\]]*)\]\((?!https?:)([^()#]+)\.ipynb(#[^()]*)?\)")


def repository() -> str:
    """The repository's address, from HMP_REPOSITORY or pyproject.toml; empty if it is unknown."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    return os.environ.get("HMP_REPOSITORY") or settings["tool"]["hmp_nb"]["repository"]


def install_cell(address: str, onnx: bool = False) -> str:
    modules = ["hmp_nb", "fastcore", "scipy", *["onnxruntime"] * onnx]
    extras = "lessons,export" if onnx else "lessons"
    return INSTALL.format(
        repository=json.dumps(address), modules=json.dumps(modules), extras=extras
    )


def _cell(kind: str, name: str, source: str) -> dict[str, Any]:
    cell = {"cell_type": kind, "id": name, "metadata": {}, "source": source}
    return cell | ({"execution_count": None, "outputs": []} if kind == "code" else {})


def standalone(path: Path, address: str, site_url: str = "") -> dict[str, Any]:
    """The notebook with an install cell, and with the site's markup in forms that Jupyter has."""
    notebook, cells = json.loads(path.read_text(encoding="utf-8")), []

    def link(found: re.Match[str]) -> str:
        page = posixpath.normpath(f"{path.parent.name}/{found[2]}.html")
        url = f"{site_url.rstrip('/')}/{page}{found[3] or ''}"
        return f"[{found[1]}]({url})" if site_url else found[1]

    for cell in notebook["cells"]:
        source = "".join(cell["source"])
        if cell["cell_type"] == "markdown":
            source = ANSWER.sub(r"<details><summary>\1</summary>\n\n\2\n</details>", source)
            cells.append(cell | {"source": PAGE_LINK.sub(link, source)})
        elif code := re.sub(r"^#\|.*\n?", "", source, flags=re.MULTILINE):
            cells.append(cell | {"source": code})
            if caption := re.search(r'^#\| fig-cap: "(.*)"$', source, re.MULTILINE):
                cells.append(_cell("markdown", f"{cell['id']}-caption", f"*{caption[1]}*"))
    onnx = any("import onnxruntime" in cell["source"] for cell in cells)
    cells.insert(1, _cell("code", "install", install_cell(address, onnx)))
    # Colab gives a GPU to a notebook that asks for one.
    return notebook | {"cells": cells, "metadata": notebook["metadata"] | {"accelerator": "GPU"}}


def offer(name: str, address: str) -> str:
    """The links above a page: its download, and Colab if the repository is on GitHub."""
    links = [f'<a class="button" href="../notebooks/{name}" download>Download the notebook</a>']
    if found := re.fullmatch(r"https://github\.com/([\w.-]+/[\w.-]+?)(\.git)?/?", address):
        colab = f"https://colab.research.google.com/github/{found[1]}/blob/{BRANCH}/{name}"
        links.insert(0, f'<a class="button" href="{colab}">Open in Colab</a>')
    return f'<p class="offer">{" ".join(links)}</p>'
