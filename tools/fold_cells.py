"""Fold in JupyterLab the cells that the site folds or hides, and unfold the others.

Quarto reads a cell's `#|` comments and JupyterLab its metadata. The comments are the source.
This runs before the export, so it imports nothing from the package.
"""

import json
import re
from pathlib import Path
from typing import Any

FOLDED = re.compile(r"^#\| (code-fold: true|echo: false|hide)$", re.MULTILINE)


def with_folds(notebook: dict[str, Any]) -> dict[str, Any]:
    cells = []
    for cell in notebook["cells"]:
        metadata = {key: value for key, value in cell["metadata"].items() if key != "jupyter"}
        if cell["cell_type"] == "code" and FOLDED.search("".join(cell["source"])):
            metadata["jupyter"] = {"source_hidden": True}
        cells.append(cell | {"metadata": metadata})
    return notebook | {"cells": cells}


if __name__ == "__main__":
    for path in Path(__file__).parents[1].glob("nbs/**/[!.]*.ipynb"):
        notebook = json.loads(path.read_text(encoding="utf-8"))
        if (folded := with_folds(notebook)) != notebook:
            text = json.dumps(folded, indent=1, sort_keys=True, ensure_ascii=False)
            (draft := path.with_suffix(".part")).write_text(f"{text}\n", encoding="utf-8")
            draft.replace(path)
