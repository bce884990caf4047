"""The runner behind `make book` and `make refresh`."""

import nbformat
import pytest
from nbclient.exceptions import DeadKernelError

from tranchelab.book.run import execute, refresh


def test_outputs_are_stored_summaries_come_last_and_a_failure_changes_nothing(tmp_path):
    sources = {
        "scorecard": "print(open('good.ipynb').read().count('stdout'))",
        "good": "print(6 * 7)",
        "bad": "raise AssertionError('The chapter fails its checks.')",
    }
    paths = {name: tmp_path / f"{name}.ipynb" for name in sources}
    for name, source in sources.items():
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
        nbformat.write(notebook, paths[name])
    before = paths["bad"].read_bytes()

    [failure] = refresh(list(paths.values()))
    assert "bad.ipynb" in failure and "fails its checks" in failure
    assert paths["bad"].read_bytes() == before
    printed = [nbformat.read(paths[n], 4).cells[0].outputs[0].text for n in ("good", "scorecard")]
    assert printed == ["42\n", "1\n"]


def printed_by(source, folder, **environment):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
    execute(notebook, folder, **environment)
    return notebook.cells[0].outputs[0].text


def test_a_notebook_has_its_own_folder_and_environment_and_nothing_of_an_earlier_one(tmp_path):
    (tmp_path / "beside.py").write_text("value = 7")
    first = "import os, beside, tranchelab as tl; tl.price = None; print(os.environ['MINE'])"
    assert printed_by(first, tmp_path, MINE="yes") == "yes\n"
    second = "import os, tranchelab as tl; print(tl.price.__name__, 'MINE' in os.environ)"
    assert printed_by(second, tmp_path) == "price False\n"


def test_a_kernel_that_dies_is_an_error_and_the_next_one_runs(tmp_path):
    with pytest.raises(DeadKernelError):
        printed_by("import os; os._exit(1)", tmp_path)
    assert printed_by("print(1)", tmp_path) == "1\n"
