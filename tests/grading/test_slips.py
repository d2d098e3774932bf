"""Slips that must not cost a right answer its marks, and must show in the status."""

import gc
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from tools.grading.assignment import load
from tools.grading.kernel import Limits
from tools.grading.plan import make_plan
from tools.grading.repairs import definitions, runnable

RIGHT = "def square(x):\n    return x**2\n"
REPLY = "Each factor has two entries in a row, so 5120 products do the work of a million."
FAILING = [
    "from google.colab import drive\ndrive.mount('/content/drive')",
    "import no_such_package",
    "%no_such_magic",
    "name = input('Who?')",
    "raise NotImplementedError()",
    "import sys; sys.exit()",
]
NOT_PYTHON = [
    "pip install something",
    "I don't know (if this is right",
    "%%timeit",
    "%%writefile answer.py",
    "def helper(x:\n    pass",
    "def helper(x):",
    "# mine\n%%time",
    "print 'hello'",
]


def plan(course, notebook):
    course.hand_in("a.ipynb", notebook)
    return make_plan((course.handed_in / "a.ipynb").read_bytes(), course.assignment)


def statuses(found):
    return [status for status, _ in found.notes if status]


@pytest.mark.parametrize("line", NOT_PYTHON)
def test_a_line_that_is_not_python_is_left_out(line):
    code, repairs = runnable(f"{line}\n{RIGHT}")
    names = {"get_ipython": lambda: None}
    exec(code[code.index("def square") :], names)
    assert names["square"](3) == 9
    assert repairs or line.endswith("%%time")  # that one fails as it runs, and is passed over then


@pytest.mark.parametrize("code", [RIGHT, "%time 1\n" + RIGHT, "def square(x:", 'x = """\n)\n"""'])
def test_nothing_else_is_touched(code):
    assert runnable(code) == (code, [])


@pytest.mark.parametrize("kind", ["markdown", "raw"])
@pytest.mark.parametrize("text", [RIGHT, f"# {RIGHT}", f"Mine:\n```python\n{RIGHT}```"])
@pytest.mark.parametrize("is_bare", [False, True])
def test_an_answer_in_a_text_cell_is_run(course, kind, text, is_bare):
    notebook = course.notebook(square_answer=text)
    notebook.cells[4].cell_type = kind
    if is_bare:
        notebook.cells[4].update(metadata={}, id="other")
    found = plan(course, notebook)
    assert RIGHT in [step.text for step in found.steps if step.kind == "code"]
    assert statuses(found) == ["repaired"] and not found.written


def test_a_draft_put_aside_as_text_is_not_run(course):
    notebook = course.notebook()
    notebook.cells.insert(5, new_markdown_cell("def square(x):\n    return 99"))
    assert not any("99" in s.text for s in plan(course, notebook).steps if s.kind == "code")


def misplaced(course):
    yield course.notebook(prompt=f"Why?\n\n{REPLY}")
    yield course.notebook(prompt=f"Why? {REPLY}", why="See above.")
    yield course.notebook(prompt=REPLY, why=None)
    yield course.notebook(title=f"# Small\n\nThe square is $x^2$.\n{REPLY}")
    yield course.notebook(square_answer=f"{RIGHT}# {REPLY}")
    cells = [(99, new_code_cell(form.format(REPLY))) for form in ("{}", "# {}", '"""{}"""')]
    for place, cell in [*cells, (0, new_markdown_cell(REPLY)), (8, new_markdown_cell(REPLY))]:
        notebook = course.notebook()
        notebook.cells.insert(place, cell)
        yield notebook


def test_a_written_answer_in_the_wrong_cell_goes_to_the_instructor(course):
    for notebook in misplaced(course):
        found = plan(course, notebook)
        assert REPLY in found.written["why"] and statuses(found) == ["written_elsewhere"]


def test_a_name_or_plain_code_is_no_written_answer(course):
    notebook = course.notebook(square_answer=f"{RIGHT}# a short remark here")
    notebook.cells.insert(0, new_markdown_cell("Name: Student A"))
    notebook.cells.append(new_code_cell("for k in range(3):\n    print(k if k else square(k))"))
    lists = "gain, lag, delay = np.divide(first, second, where=second != 0), 1, 2"
    loop = "for name, value in sorted(dict(gain=gain, lag=lag).items()): print(value)"
    notebook.cells.extend(map(new_code_cell, [lists, loop]))
    assert plan(course, notebook).written == {}


def test_the_instructors_own_edits_are_no_written_answer(course):
    old = course.notebook()
    path = course.assignment.path
    path.write_text(path.read_text().replace("The square is $x^2$.", "Something else."))
    course.assignment = load(course.name, course.source)
    assert plan(course, old).written == {}
    old.cells[0].source += f"\n\n{REPLY}"
    assert REPLY in plan(course, old).written["why"]


def test_a_written_answer_handed_in_beside_the_notebook(quick):
    folder = "Student A_1_assignsubmission_"
    files = {
        f"{folder}file/x.ipynb": quick.notebook(),
        f"{folder}onlinetext/t.html": f"<p>{REPLY}</p>",
    }
    (row,) = quick.grade(quick.download(files)).values()
    assert (row["written_score"], row["status"]) == ("", "written_elsewhere")
    assert REPLY in (quick.out / "written.html").read_text("utf-8")


@pytest.mark.parametrize("typed", [REPLY, "There is no student submission text data."])
def test_a_written_answer_typed_into_blackboard(quick, typed):
    stem = "Week 2_a_attempt_2026-03-01-09-00-00"
    receipt = f"Submission Field:\n{typed}\n\nComments:\nThere are no student comments.\n\nFiles:\n"
    row = quick.grade(quick.download({f"{stem}.txt": receipt, f"{stem}_x.ipynb": quick.notebook()}))
    assert row["a"]["written_score"] == ("" if typed == REPLY else "0")


@pytest.mark.slow
def test_right_answers_earn_their_marks_in_a_kernel(course):
    for number, line in enumerate([*FAILING, "# mine\n%%time", "pip install x"]):
        course.hand_in(f"line{number}.ipynb", course.notebook(square_answer=f"{line}\n{RIGHT}"))
    course.hand_in(
        "numba.ipynb", course.notebook(square_answer=f"from no import njit\n@njit\n{RIGHT}")
    )
    course.hand_in(
        "slow_demo.ipynb", course.notebook(square_answer=f"{RIGHT}while True: square(2)")
    )
    course.hand_in("in_check.ipynb", course.notebook(square_answer=None, square=RIGHT))
    for student, place in (("above_stub", 4), ("below_check", 6)):
        notebook = course.notebook(square_answer=course.assignment.cells[4].public)
        notebook.cells.insert(place, new_code_cell(RIGHT))
        course.hand_in(f"{student}.ipynb", notebook)
    course.hand_in("wrong.ipynb", course.notebook(square_answer="import no\nsquare = lambda x: 9"))
    rows = course.grade(limits=Limits(seconds=1))
    special = {"slow_demo": "timeout repaired", "in_check": "edited_checks"}
    for student, row in rows.items():
        expected = "5" if student == "wrong" else "7", special.get(student, "repaired")
        assert (row["score"], row["status"]) == expected, student
    assert "No module named 'google'" in rows["line0"]["details"]


def test_cells_are_parsed_side_by_side():
    def parse(depth):  # Python 3.11 confuses the depths of two threads that build syntax trees.
        return parse(depth - 1) if depth else {definitions(RIGHT * 5) for _ in range(40)}

    def let_the_other_run(*_):
        time.sleep(1e-4)

    threshold, interval = gc.get_threshold(), sys.getswitchinterval()
    gc.callbacks.append(let_the_other_run)
    gc.set_threshold(20)
    sys.setswitchinterval(1e-4)
    try:
        with ThreadPoolExecutor(2) as pool:
            results = list(pool.map(parse, [0, 3]))
    finally:
        gc.callbacks.remove(let_the_other_run)
        gc.set_threshold(*threshold)
        sys.setswitchinterval(interval)
    assert results == [{"\n".join(["def square(x):\n    return x ** 2"] * 5)}] * 2
