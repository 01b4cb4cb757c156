"""Build the site from the notebooks' stored outputs, with no network and no Quarto.

python tools/build_site.py [OUT]
"""

import html
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

from latex2mathml.converter import convert
from nbdev.serve import proc_nbs

ROOT = Path(__file__).parents[1]
FORMULA = re.compile(r'<span class="math (inline|display)">\\[(\[](.*?)\\[)\]]</span>', re.DOTALL)
KATEX = re.compile(r"<link[^>]*katex[^>]*>|<script[^>]*katex[^>]*></script>")


def stage() -> Path:
    """Notebooks as nbdev prepares them for reading, beside the site's settings."""
    shutil.rmtree(ROOT / "_proc", ignore_errors=True)
    staged = Path(proc_nbs(str(ROOT / "nbs"), n_workers=0))
    shutil.copy(ROOT / "_quarto.yml", staged)
    for path in staged.rglob("*.ipynb"):
        notebook = json.loads(path.read_text(encoding="utf-8"))
        front = notebook["cells"][0]
        # With nbdev's `output-file`, pages of one name in different folders lose their links.
        front["source"] = re.sub(r"output-file:.*\n", "", "".join(front["source"]))
        path.write_text(json.dumps(notebook), encoding="utf-8")
    return staged


def with_mathml(page: str) -> str:
    """The page with its formulas as MathML, in place of TeX for a script on another host."""

    def formula(found: re.Match[str]) -> str:
        display = "block" if found[1] == "display" else "inline"
        mathml = convert(html.unescape(found[2]), display=display)
        mathml = re.sub(r"<mi>(sin|cos|tanh|exp|log)</mi>", r'<mi class="function">\1</mi>', mathml)
        return f'<span class="formula {found[1]}">{mathml}</span>'

    return FORMULA.sub(formula, KATEX.sub("", page))


def build(out: Path) -> None:
    """Stage, check, render, and move the finished site to `out`."""
    staged, smalldocs = stage(), Path(sys.executable).parent / "smalldocs"
    for command in ("check", "render"):
        subprocess.run([smalldocs, command, staged], check=True)
    for path in (staged / "_docs").rglob("*.html"):
        path.write_text(with_mathml(path.read_text(encoding="utf-8")), encoding="utf-8")
    if out == ROOT / "_docs":
        shutil.rmtree(out, ignore_errors=True)
    shutil.copytree(staged / "_docs", out)
    print(f"The site is in {out}; open index.html.")


if __name__ == "__main__":
    build(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "_docs")
