"""What can be seen of a chapter without running it."""

import ast
import copy

import pytest
from entries import CHAPTERS, TOUR, entry
from harness import exercises_of

from drought_lib.build.chapters import tagged
from drought_lib.build.exercises import for_students

pytestmark = pytest.mark.parametrize("stem", CHAPTERS)


def code_cells(stem):
    return [cell for cell in CHAPTERS[stem].notebook.cells if cell.cell_type == "code"]


def nodes(source, *kinds):
    return [node for node in ast.walk(ast.parse(source)) if isinstance(node, kinds)]


def test_the_library_takes_one_import_and_at_most_two_more_lines(stem):
    lines = [
        line
        for cell in code_cells(stem)
        for node in nodes(cell.source, ast.Import, ast.ImportFrom)
        if "drought_lib" in ast.unparse(node)
        for line in ast.get_source_segment(cell.source, node).splitlines()
    ]
    assert "import drought_lib as dl" in lines
    assert len(lines) <= 3, lines


def test_no_line_is_over_79_characters(stem):
    lines = [line for cell in code_cells(stem) for line in cell.source.splitlines()]
    assert [line for line in lines if len(line) > 79] == []


def test_presentation_is_hidden_on_the_page_and_in_jupyterlab(stem):
    for cell in code_cells(stem):
        hidden = cell.metadata.get("jupyter", {}).get("source_hidden", False)
        assert hidden == tagged(cell, "hide-input", "check", "colab"), cell.source
        if not tagged(cell, "hide-input", "setup"):
            called = {ast.unparse(call.func) for call in nodes(cell.source, ast.Call)}
            assert not called & {"caption", "say", "show", "table"}, cell.source


def test_the_question_comes_first_and_then_the_set_up(stem):
    assert CHAPTERS[stem].notebook.cells[0].source.startswith("# ")
    if stem != TOUR:
        _, parameters, imports, *_ = code_cells(stem)
        assert tagged(parameters, "parameters") and tagged(imports, "setup")


def test_the_first_code_is_the_same_cell_for_colab(stem):
    first = code_cells(stem)[0]
    assert tagged(first, "colab") and first.source == code_cells(TOUR)[0].source


def test_every_exercise_has_right_and_wrong_answers_on_file(stem):
    found, chapter = entry(stem), CHAPTERS[stem]
    assert found["CHANGE"] and {*found["SMALL"], *found["CHANGE"]} <= set(chapter.parameters)
    answers = found.get("ANSWERS", {})
    assert list(answers) == list(range(1, len(exercises_of(chapter.notebook.cells)) + 1))
    for given in answers.values():
        assert set(given) == {"right", "wrong"}
        assert all(isinstance(codes, list) and codes for codes in given.values())


def test_no_check_holds_its_solution(stem):
    cells = CHAPTERS[stem].notebook.cells
    students = [cell.source for cell in for_students(copy.deepcopy(cells)) if tagged(cell, "check")]
    for (solution, check), sealed in zip(exercises_of(cells), students, strict=True):
        for step in nodes(solution, ast.Assign):
            code = ast.unparse(step.value)
            if ast.unparse(step.targets[0]) == "answer" and nodes(code, ast.Call, ast.BinOp):
                assert code not in ast.unparse(ast.parse(check))
        assert not {*filter(None, f"{solution}\n{check}".splitlines())} & {*sealed.splitlines()}
