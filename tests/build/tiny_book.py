"""A book of two chapters that follows the real one's conventions and runs in seconds."""

import base64
import io
import shutil
from pathlib import Path

import nbformat
import yaml
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from PIL import Image

from drought_lib.locations import SOURCES

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
PARAMETERS = """site = "Lamar"  # the gauge, or a | b
scale = 3  # months in a total, <= 48
leads = [1, 3]  # months ahead
record = ""  # a file of your own
fault = ""  # how to go wrong"""
# Every run leaves a line in the folder it was started from, so a test can tell what ran.
DIARY = """import os, sys, time
with open("ran.txt", "a") as file:
    print({stem!r}, file=file)"""
FAULTS = """from drought_lib.errors import InputError
if fault == "input":
    raise InputError("No gauge of that name.")
if fault == "bug":
    1 / 0
if fault == "crash":
    os._exit(1)
if fault == "hang":
    with open("kernel.pid", "w") as file:
        print(os.getpid(), file=file)
    time.sleep(600)"""
PROSE = r"""# Rain

As in Belayneh (2012), and in Özger et al.
(2012), but not in `Belayneh (2012)`. On to [the next chapter](02_dry_spells.ipynb),
or [the sources](../book/bibliography.md).

## The total

With $x_t$ the rain in month $t$,

$$
H(x) = \begin{cases} q / 2 & x = 0 \\ q + (1 - q) G(x) & x > 0 \end{cases}
+ a_1 x_{t-1} + a_2 x_{t-2} + a_3 x_{t-3} + a_4 x_{t-4} + a_5 x_{t-5} \tag{1}
$$"""
FIGURE = """for alt in ("Rain by month", "Rain by year"):
    display({{"image/png": {png!r}}}, metadata={{"image/png": {{"alt": alt}}}}, raw=True)
display({{"text/html": '<p class="caption">Summer is wet.</p>'}}, raw=True)"""
SCORES = """rows = [{"model": "=1+1", "lead": lead, "rmse": scale / lead} for lead in leads]
head = "".join(f"<th>column_{number}</th>" for number in range(8))
body = ("<tr>" + "<td>0.125</td>" * 8 + "</tr>") * 3
table = f'<table class="dataframe"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
display({"text/html": f'<div class="result-table">{table}</div>'},
        metadata={"scores": rows}, raw=True)
display({"text/html": f'<p class="verdict">SPI-{scale} at {site}.</p>'}, raw=True)
print(open(record).read() if record else "no record")"""
CHECK = 'print("not answered yet" if answer is None else "Correct")'
BIBLIOGRAPHY = r"""@mastersthesis{belayneh2012,
  author = {Belayneh, A.}, title = {A thesis}, school = {A school}, year = {2012},
  shorthand = {Belayneh (2012)}}
@article{Ozger_2012,
  author = {{\"O}zger, M.}, title = {A paper}, journal = {A journal}, year = {2012},
  shorthand = {{\"O}zger et al. (2012)}}
"""
FILES = {
    "book/index.md": "# Tiny\n\nANFIS, after Belayneh (2012): [rain](../notebooks/01_rain.ipynb).",
    "book/bibliography.md": "# Bibliography\n\n```{bibliography}\n:all:\n```\n",
    "book/build.md": "# This build\n\n<!-- generated: build -->\n",
    "book/reference/parameters.md": "# Parameters\n\n<!-- generated: parameters -->\n",
    "book/references.bib": BIBLIOGRAPHY,
    "data/rain.csv": "date,Lamar\n2000-01,3\n",
    "editions/bundled.yml": "",
    "editions/regions.yml": "01_rain: {site: Dire Dawa}\n",
}
APPENDICES = ["book/bibliography", "book/build", "book/reference/parameters"]
PARTS = [
    {"caption": "Wet", "numbered": 1, "chapters": [{"file": "notebooks/01_rain"}]},
    {"caption": "Dry", "numbered": 1, "chapters": [{"file": "notebooks/02_dry_spells"}]},
    {"caption": "Appendices", "chapters": [{"file": name} for name in APPENDICES]},
]


def code(source, *tags):
    return new_code_cell(source, metadata={"tags": list(tags)})


def prose(source, *tags):
    return new_markdown_cell(source, metadata={"tags": list(tags)})


def colab_cell():
    cells = nbformat.read(SOURCES / "notebooks/00_tour.ipynb", as_version=4).cells
    return next(cell for cell in cells if cell.cell_type == "code")


def chapters():
    Image.new("RGB", (900, 200), "white").save(png := io.BytesIO(), "png")
    rain = [
        prose(PROSE),
        code(PARAMETERS, "parameters"),
        code(DIARY.format(stem="01_rain"), "setup"),
        code(FAULTS, "setup"),
        code(FIGURE.format(png=base64.b64encode(png.getvalue()).decode()), "hide-input"),
        code(SCORES),
        prose("## Exercises"),
        prose("**Exercise 1. Double it.** What is twice the `scale`, $2k$?", "exercise"),
        prose("Multiply by two.", "solution"),
        code("answer = 2 * scale", "solution"),
        code(CHECK, "check"),
        prose("**Exercise 2. Halve it.**\n\nAnd half?", "exercise"),
        code("answer = scale / 2  # ".ljust(79, "x"), "solution"),
        code(CHECK, "check"),
    ]
    spells = [
        prose("# Dry spells"),
        colab_cell(),
        code("scale = 6  # months\nseed = 7  # of the draws", "parameters"),
        code(DIARY.format(stem="02_dry_spells")),
        code('print("threads", os.environ["OPENBLAS_NUM_THREADS"], "scale", scale)'),
        code("import random\nprint(random.Random(seed).random(), set('drought'))"),
    ]
    return {"01_rain": rain, "02_dry_spells": spells}


def ran() -> list[str]:
    """The chapters that have run in the current folder since the last call."""
    diary = Path("ran.txt")
    stems = sorted(diary.read_text().split()) if diary.exists() else []
    diary.unlink(missing_ok=True)
    return stems


def contents(folder: Path) -> dict[str, bytes]:
    """Every file below ``folder``."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def write(folder: Path) -> Path:
    """Lay the book out in ``folder``, with the real configuration and styles."""
    for name in ("_static", "_templates"):
        shutil.copytree(SOURCES / "book" / name, folder / "book" / name)
    shutil.copy(SOURCES / "_config.yml", folder)
    toc = yaml.safe_dump({"format": "jb-book", "root": "book/index", "parts": PARTS})
    for name, text in (FILES | {"_toc.yml": toc}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")
    (folder / "notebooks").mkdir()
    for stem, cells in chapters().items():
        notebook = new_notebook(cells=cells, metadata={"kernelspec": KERNEL})
        nbformat.write(notebook, folder / "notebooks" / f"{stem}.ipynb")
    return folder
