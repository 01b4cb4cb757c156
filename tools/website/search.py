"""A search that works from the disk, and that puts a term's definition first."""

from pathlib import Path

# A page that is opened from the disk may load a script, but may not fetch a file.
FETCHING = """const r = await fetch(offset + "search.json");
      index = await r.json();"""
LOADING = """await new Promise((onload, onerror) => document.head.append(
        Object.assign(document.createElement("script"),
                      { src: offset + "search.js", onload, onerror })
      ));
      index = window.searchIndex;"""
SEARCHING = "fuse.search(q, { limit }).map((h) => h.item)"
RANKING = "window.rankedHits(q, fuse.search(q).map((h) => h.item)).slice(0, limit)"


def improve_search(site: Path) -> None:
    """Write search.js, and make the builder's script use it."""
    (script,) = site.rglob("smalldocs.js")
    text = script.read_text(encoding="utf-8")
    for old, new in [(FETCHING, LOADING), (SEARCHING, RANKING)]:
        if old not in text:
            raise SystemExit("smalldocs has changed its search; update tools/website/search.py.")
        text = text.replace(old, new)
    script.write_text(text, encoding="utf-8")
    index = (site / "search.json").read_text(encoding="utf-8")
    ranking = Path(__file__).with_name("ranking.js").read_text(encoding="utf-8")
    (site / "search.js").write_text(f"window.searchIndex = {index};\n{ranking}", encoding="utf-8")
