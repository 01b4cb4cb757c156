"""The notebooks as the site shows them, in the folder _proc."""

import html
import json
import re
import shutil
from pathlib import Path
from typing import Any

from nbdev.serve import proc_nbs

ROOT = Path(__file__).parents[2]
FIGURE_OPTION = re.compile(r'^#\| fig-(cap|alt): "(.*)"\n', re.MULTILINE)


def _retitle(front: dict[str, Any], path: Path) -> None:
    """Give a lesson the number of its file."""
    # With nbdev's `output-file`, pages of one name in different folders lose their links.
    text = re.sub(r"output-file:.*\n", "", "".join(front["source"]))
    if path.parent.name == "course":
        number = int(path.name.split("_")[0])
        text = re.sub(r"^title: (['\"]?)", rf"title: \g<1>{number} · ", text, flags=re.MULTILINE)
    front["source"] = text.splitlines(keepends=True)  # Quarto misreads a single string


def _caption_frames(cell: dict[str, Any]) -> None:
    """Give players and explorers their caption and alt text, as the builder does for pictures."""
    source = "".join(cell["source"])
    options = dict(FIGURE_OPTION.findall(source))
    for output in cell.get("outputs", []):
        frame = "".join(output.get("data", {}).get("text/html", ""))
        if "<iframe" in frame and options:
            alt, caption = (html.escape(options.get(key, "")) for key in ("alt", "cap"))
            figure = (
                f'<figure aria-label="{alt}">{frame}<figcaption>{caption}</figcaption></figure>'
            )
            output["data"]["text/html"] = figure
            # Quarto would print the caption a second time.
            cell["source"] = FIGURE_OPTION.sub("", source).splitlines(keepends=True)


def _play_a_recording(cells: list[dict[str, Any]]) -> None:
    """If CMU is on disk, let the front page play a real recording, which is never committed."""
    from hmp_nb.data.catalog import default_dataset

    if (data := default_dataset()).name == "cmu":
        source = json.loads((ROOT / "nbs" / "index.ipynb").read_text(encoding="utf-8"))["cells"]
        names: dict[str, Any] = {}
        exec(next("".join(cell["source"]) for cell in source if cell["id"] == "front"), names)
        (output,) = (output for cell in cells for output in cell.get("outputs", []))
        output["data"] = {"text/html": names["front_player"](data)._repr_html_()}


def stage() -> Path:
    """Notebooks as nbdev prepares them for reading, beside the site's settings."""
    shutil.rmtree(ROOT / "_proc", ignore_errors=True)
    staged = Path(proc_nbs(str(ROOT / "nbs"), n_workers=0))
    settings = (ROOT / "_quarto.yml").read_text(encoding="utf-8")
    settings = re.sub(r" *pre-render:.*\n", "", settings).replace("nbs/", "")
    (staged / "_quarto.yml").write_text(settings, encoding="utf-8")
    for path in staged.rglob("*.ipynb"):
        notebook = json.loads(path.read_text(encoding="utf-8"))
        _retitle(notebook["cells"][0], path)
        if path == staged / "index.ipynb":
            _play_a_recording(notebook["cells"])
        for cell in notebook["cells"]:
            _caption_frames(cell)
        path.write_text(json.dumps(notebook), encoding="utf-8")
    return staged
