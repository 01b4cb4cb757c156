"""Formulas as MathML, set in a font that comes with the site."""

import html
import re
from importlib.resources import files
from pathlib import Path

from fontTools.ttLib import TTFont
from latex2mathml.converter import convert

FORMULA = re.compile(r'<span class="math (inline|display)">\\[(\[](.*?)\\[)\]]</span>', re.DOTALL)
KATEX = re.compile(r"<link[^>]*katex[^>]*>|<script[^>]*katex[^>]*></script>")
FUNCTION = re.compile(r"<mi>(sin|cos|tanh|exp|log|max|min)</mi>")


def with_mathml(page: str) -> str:
    """The page with its formulas as MathML, in place of TeX for a script on another host."""

    def formula(found: re.Match[str]) -> str:
        display = "block" if found[1] == "display" else "inline"
        mathml = convert(html.unescape(found[2]), display=display)
        mathml = FUNCTION.sub(r'<mi class="function">\1</mi>', mathml)
        return f'<span class="formula {found[1]}">{mathml}</span>'

    return FORMULA.sub(formula, KATEX.sub("", page))


def add_font(site: Path) -> None:
    """Write STIX Two Math, whose licence (the OFL) is inside it, where styles.css looks for it.

    A browser places scripts and accents by a table in the font, which text fonts lack.
    """
    with (files("ziamath") / "fonts" / "STIXTwoMath-Regular.ttf").open("rb") as file:
        font = TTFont(file)
        font.flavor = "woff"
        font.save(site / "math.woff")
