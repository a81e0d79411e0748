"""The command that runs the notebooks of earlier releases."""

import subprocess
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

import nbformat
import pytest

SCRIPT = Path(__file__).with_name("notebooks.py")
_spec = spec_from_file_location("released_notebooks", SCRIPT)
_spec.loader.exec_module(notebooks := module_from_spec(_spec))
DOUBTS = """import warnings, drought_lib as dl
dl.plots.begin({})
warnings.warn("Odd rain.", dl.RecordWarning)
warnings.warn("Old way.", FutureWarning)"""


def test_a_clone_without_the_history_is_told_how_to_get_it(tmp_path, monkeypatch, capsys):
    subprocess.run(["git", "init", "--quiet", tmp_path], check=True)
    monkeypatch.setattr(notebooks, "REPOSITORY", tmp_path)
    assert notebooks.main([]) == 2
    assert "git fetch --unshallow" in capsys.readouterr().err


def test_a_release_hands_out_its_own_notebooks(tmp_path):
    known = ["git", "-C", SCRIPT.parent, "cat-file", "-e", "84b93e6"]
    if subprocess.run(known, capture_output=True).returncode:
        pytest.skip("needs a clone with its history")
    paths = notebooks.handed_out("84b93e6", tmp_path)
    assert [int(path.stem[:2]) for path in paths] == list(range(1, 15))
    # That release had no `dl`.
    assert "import drought_lib as dl" not in paths[0].read_text(encoding="utf-8")


def test_a_notebook_that_fails_is_named_and_fails_the_run(monkeypatch, capsys):
    def handed_out(release, folder):
        folder.mkdir()
        for stem, code in {"01_sound": DOUBTS, "02_broken": "1 / 0", "03_other": "1 / 0"}.items():
            notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
            notebook.metadata.language_info = {"name": "python"}
            nbformat.write(notebook, folder / f"{stem}.ipynb")
        return sorted(folder.iterdir())

    monkeypatch.setattr(notebooks, "handed_out", handed_out)
    assert notebooks.main(["--release", "84b93e6", "--only", "1", "2", "--jobs", "2"]) == 1
    out = capsys.readouterr().out
    assert "ok     84b93e6 01_sound" in out
    assert "Note. Odd rain." in out and "FutureWarning: Old way." in out
    assert out.endswith("1 of 2 notebooks ran.\nFailed: 84b93e6 02_broken.\n")
    assert "FAILED 84b93e6 02_broken, cell 1 failed with ZeroDivisionError" in out
    assert notebooks.main(["--only", "4"]) == 2
