"""Print the built site as one PDF."""

import tempfile
from pathlib import Path
from urllib.parse import urljoin

import yaml
from bs4 import BeautifulSoup, Tag

import hetcaching

from .browser import chromium
from .publishing import ROOT, site_address

FOOTER = '<div style="width:100%;text-align:center;font-size:9px" class="pageNumber"></div>'
SCREEN_ONLY = "script, form, .screen-only, .headerlink, .toctree-wrapper, details.code"


def chapters() -> list[str]:
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text())
    return [toc["root"], *(c["file"] for part in toc["parts"] for c in part["chapters"])]


def write_pdf(site: Path, pdf: Path) -> None:
    pages = {Path(name).name: _article(site / f"{name}.html") for name in chapters()}
    contents = "".join(
        f'<li><a href="#{name}-">{page.select("h1")[0].text}</a></li>'
        for name, page in pages.items()
    )
    html = f"""<!DOCTYPE html><html lang="en" data-theme="light">
<meta charset="utf-8"><title>hetcaching</title>
<link rel="stylesheet" href="{(site / "_static/pygments.css").as_uri()}">
<link rel="stylesheet" href="{(ROOT / "tools/print.css").as_uri()}">
<script>MathJax = {{options: {{enableMenu: false, ignoreHtmlClass: "mathjax_ignore",
  processHtmlClass: "math"}}}}</script>
<script src="{(site / "_static/mathjax/tex-svg.js").as_uri()}"></script>
<body><header><p class="title">hetcaching</p>
<p>A companion to Serbetci and Goseling's<br>
<i>On Optimal Geographical Caching in Heterogeneous Cellular Networks</i></p>
<p>The hetcaching contributors<br>Version {hetcaching.__version__}</p><ul>{contents}</ul>
<p><small>An independent replication, not endorsed by the paper's authors. Figures are printed at
their default settings. Their controls, and the longer pieces of code, are in the web pages and the
notebooks.</small></p></header>{"".join(map(str, pages.values()))}</body></html>"""

    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        source = Path(folder, "book.html")
        source.write_text(html, encoding="utf-8")
        page = browser.new_page(viewport={"width": 630, "height": 900})
        page.goto(source.as_uri())
        page.evaluate("MathJax.startup.promise")
        if browser.problems:
            raise SystemExit(f"The book did not load cleanly: {browser.problems[0]}")
        page.pdf(
            path=pdf,
            prefer_css_page_size=True,
            print_background=True,
            outline=True,
            tagged=True,
            display_header_footer=True,
            header_template="<p></p>",
            footer_template=FOOTER,
        )


def _article(path: Path) -> Tag:
    """Return a page's text, with its anchors and links made unique within the whole book."""
    article = BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser").select("article")[0]
    for element in article.select(SCREEN_ONLY):
        element.extract()
    for solution in article.select("details"):
        solution["open"] = ""
    for image in article.select("img[src^='..']"):
        image["src"] = (path.parent / str(image["src"])).resolve().as_uri()
    for element in article.select("[id]"):
        element["id"] = f"{path.stem}-{element['id']}"
    article["id"] = f"{path.stem}-"
    for link in article.select("a[href]:not([href^='http'])"):
        page, _, anchor = str(link["href"]).partition("#")
        if "=" in anchor:
            anchor = ""  # the playground's settings, which print cannot follow
        if not page or page.endswith(".html"):
            link["href"] = f"#{Path(page).stem or path.stem}-{anchor}"
        elif address := site_address():
            link["href"] = urljoin(f"{address}book/", page)
        else:
            link.unwrap()  # a download, which only the site can offer
    return article
