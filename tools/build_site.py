"""Build the site from the notebooks' stored outputs, with no network and no Quarto.

    python tools/build_site.py [OUT]

HMP_REPOSITORY replaces the repository's address in pyproject.toml. With HMP_SITE_URL, the links in
the stand-alone notebooks lead to the published site.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from website.formulas import add_font, with_mathml
from website.search import improve_search
from website.stage import ROOT, stage
from website.standalone import offer, repository, standalone


def add_notebooks(site: Path) -> None:
    """Write each lesson and guide as a stand-alone notebook, and offer it under its title."""
    address, site_url = repository(), os.environ.get("HMP_SITE_URL", "")
    (site / "notebooks").mkdir()
    for path in [*ROOT.glob("nbs/course/*.ipynb"), *ROOT.glob("nbs/guides/*.ipynb")]:
        notebook = json.dumps(standalone(path, address, site_url), indent=1)
        (site / "notebooks" / path.name).write_text(notebook, encoding="utf-8")
        page = site / path.parent.name / f"{path.stem}.html"
        before, main, after = page.read_text(encoding="utf-8").partition("<main")
        after = after.replace("</header>", f"</header>{offer(path.name, address)}", 1)
        page.write_text(before + main + after, encoding="utf-8")


def build(out: Path) -> None:
    """Stage, check, render, and move the finished site to `out`."""
    staged, smalldocs = stage(), Path(sys.executable).parent / "smalldocs"
    for command in ("check", "render"):
        subprocess.run([smalldocs, command, staged], check=True)
    site = staged / "_docs"
    for path in site.rglob("*.html"):
        path.write_text(with_mathml(path.read_text(encoding="utf-8")), encoding="utf-8")
    add_font(site)
    improve_search(site)
    add_notebooks(site)
    if out == ROOT / "_docs":
        shutil.rmtree(out, ignore_errors=True)
    shutil.copytree(site, out)
    print(f"The site is in {out}; open index.html.")


if __name__ == "__main__":
    build(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "_docs")
