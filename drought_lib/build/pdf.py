"""The whole book as one PDF, printed from the built pages."""

from io import BytesIO
from pathlib import Path
from urllib.parse import unquote, urldefrag

from playwright.sync_api import Error, Page
from pypdf import PdfReader, PdfWriter
from pypdf.generic import ArrayObject, NameObject

from drought_lib.build.browser import TYPESET, chromium
from drought_lib.build.contents import read_contents
from drought_lib.build.processes import BuildError
from drought_lib.locations import SOURCES
from drought_lib.progress import progress

# Opens the solutions, numbers the sheets on from the last page, and returns the title.
_PREPARE = """printed => {
    document.querySelectorAll('.toggle-hidden').forEach(e => e.classList.remove('toggle-hidden'));
    document.querySelectorAll('.headerlink').forEach(e => e.remove());
    document.querySelectorAll('a[href^="#"]').forEach(e => e.removeAttribute('href'));
    const style = document.head.appendChild(document.createElement('style'));
    style.textContent = `@page :first { counter-set: page ${printed + 1} }`;
    return document.querySelector('article h1').textContent;
}"""
# Paper does not scroll, so what is too wide for it is shrunk.
_FIT = """() => document.querySelectorAll(
    'div.math, .result-table, .pst-scrollable-table-container'
).forEach(box => {
    const share = box.clientWidth / box.scrollWidth;
    if (share < 1) box.style.zoom = 0.98 * share;
})"""
# Turns a page into one sheet of contents, from rows of part, title, address and sheet.
_CONTENTS = """rows => {
    const sheet = Object.assign(document.createElement('nav'), {className: 'printed-contents'});
    const add = (to, tag, fields) => to.appendChild(
        Object.assign(document.createElement(tag), fields));
    add(sheet, 'h1', {textContent: `${rows[0][1]}: contents`});
    rows.forEach(([part, title, href, number], at) => {
        if (part !== (rows[at - 1]?.[0] ?? '')) add(sheet, 'b', {textContent: part});
        add(add(sheet, 'a', {textContent: title, href}), 'span', {textContent: number});
    });
    document.body.replaceChildren(sheet);
    sheet.style.zoom = Math.min(1, 940 / sheet.offsetHeight);
}"""
_SHEET_WIDTH = 672  # A4 less the margins in book.css, in CSS pixels.
_PATIENCE = 300_000  # In ms. On a busy machine a long page needs more than Playwright's 30 s.


def print_book(site: Path, *, sources: Path = SOURCES) -> bytes:
    """A PDF of the pages in ``site``, with contents and a bookmark for each part and page."""
    rows, printed, start = [], [], 1
    try:
        with chromium() as browser:
            tab = browser.new_page(
                color_scheme="light", viewport={"width": _SHEET_WIDTH, "height": 980}
            )
            tab.set_default_timeout(_PATIENCE)
            for page in progress(read_contents(sources), "Printing"):
                address = (site / f"{page.name}.html").resolve().as_uri()
                title, sheets = _print(tab, address, start)
                rows.append((page.part, title, address, start + 1))
                printed.append(PdfReader(BytesIO(sheets)))
                start += len(printed[-1].pages)
            tab.goto(rows[0][2])
            tab.evaluate(_CONTENTS, rows)
            contents = tab.pdf(prefer_css_page_size=True, page_ranges="1")
    except Error as error:
        raise BuildError(f"Chromium could not print: {error.message.splitlines()[0]}") from None
    return _bound([PdfReader(BytesIO(contents)), *printed], rows)


def _bound(printed: list[PdfReader], rows: list[tuple[str, str, str, int]]) -> bytes:
    writer = PdfWriter()
    for each in printed:
        writer.append(each)
    parts: dict = {"": None}
    for part, title, _, number in rows:
        if part not in parts:
            parts[part] = writer.add_outline_item(title=part, page_number=number - 1)
        writer.add_outline_item(title=title, page_number=number - 1, parent=parts[part])
    _turn_links_inward(writer, {unquote(address): number - 1 for *_, address, number in rows})
    writer.add_metadata({"/Title": "Forecasting Drought"})
    writer.page_mode = "/UseOutlines"
    writer.write(merged := BytesIO())
    return merged.getvalue()


def _print(tab: Page, address: str, printed: int) -> tuple[str, bytes]:
    tab.goto(address)
    tab.emulate_media(media="print")
    title = tab.evaluate(_PREPARE, printed)
    tab.evaluate(TYPESET)
    tab.evaluate(_FIT)
    return title, tab.pdf(prefer_css_page_size=True, print_background=True)


def _turn_links_inward(writer: PdfWriter, starts: dict[str, int]) -> None:
    """A link to a page of the site leads to its first sheet. Other links to local files go."""
    for sheet in writer.pages:
        kept = ArrayObject()
        for reference in sheet.annotations or ():
            link = reference.get_object()
            address = unquote(urldefrag(link.get("/A", {}).get("/URI", "")).url)
            if address.startswith("file:"):
                del link["/A"]
                if address not in starts:
                    continue
                target = writer.pages[starts[address]].indirect_reference
                link[NameObject("/Dest")] = ArrayObject([target, NameObject("/Fit")])
            kept.append(reference)
        sheet.annotations = kept
