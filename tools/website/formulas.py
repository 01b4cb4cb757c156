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
# A browser would stretch a norm to the height of a sum beside it, and draw a bar as a speck.
NORM, FIXED_NORM = "<mo>&#x02016;", '<mo stretchy="false" lspace="0" rspace="0">&#x02016;'
BAR = re.compile(r'<mover><mrow>(<mi>[^<]*</mi>)</mrow><mo stretchy="true">&#x000AF;</mo></mover>')


def with_mathml(page: str) -> str:
    """The page with its formulas as MathML, in place of TeX for a script on another host."""

    def formula(found: re.Match[str]) -> str:
        display = "block" if found[1] == "display" else "inline"
        mathml = convert(html.unescape(found[2]), display=display)
        mathml = FUNCTION.sub(r'<mi class="function">\1</mi>', mathml)
        mathml = BAR.sub(r'<mrow class="barred">\1</mrow>', mathml.replace(NORM, FIXED_NORM))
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
