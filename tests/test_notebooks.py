"""What every committed notebook must have. `make test-notebooks` reruns them and compares their headline cells."""

import re

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from windcurtail.datasets import ROOT
from windcurtail.parameters import parameters_of
from windcurtail.runner import find_notebooks, read_notebook

NOTEBOOKS = {path.stem: read_notebook(path) for path in find_notebooks()}
LESSONS = [name for name in NOTEBOOKS if name[:2] not in {"00", "09"}]


def tagged(name, tag):
    return [cell for cell in NOTEBOOKS[name].cells if tag in cell.metadata.get("tags", [])]


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_headlines_are_stored_and_parameters_explained(name):
    headlines = tagged(name, "nbval-check-output")
    assert headlines
    assert all(cell.outputs for cell in headlines)
    assert len(tagged(name, "parameters")) == 1
    assert all(parameter.meaning for parameter in parameters_of(NOTEBOOKS[name]).values())


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_stored_outputs_hold_no_warning_or_local_path(name):
    for output in (output for cell in NOTEBOOKS[name].cells for output in cell.get("outputs", [])):
        assert output.output_type != "error"
        assert output.get("name") != "stderr"
        text = output.get("text", "") + output.get("data", {}).get("text/plain", "")
        assert not re.search(r"(?<![\w.)])/(home|root|tmp|Users|work)/", text)


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_has_aims_and_three_executed_solutions(name):
    assert any("**Aims" in cell.source for cell in NOTEBOOKS[name].cells)
    solutions = tagged(name, "solution")
    assert len(solutions) >= 3
    assert all(cell.execution_count for cell in solutions)


def test_a_parameter_has_one_type_in_every_notebook():
    """`windcurtail run -p NAME VALUE` passes it to all that declare it."""
    kinds = {}
    for notebook in NOTEBOOKS.values():
        for parameter in parameters_of(notebook).values():
            kinds.setdefault(parameter.name, set()).add(parameter.annotation.removesuffix(" | None"))
    assert {name: found for name, found in kinds.items() if len(found) > 1} == {}


def test_the_check_passes_three_times_and_then_catches_a_moved_headline(tmp_path, monkeypatch, capsys):
    flags = re.search(r"--nbval\S* --nbval\S*", (ROOT / "Makefile").read_text())[0].split()
    for number, value in enumerate([1.23, 1.23, 1.23, 1.33]):
        headline = new_code_cell(
            f"print('Loss:', {value})", metadata={"tags": ["nbval-check-output"]}, execution_count=1
        )
        headline.outputs = [new_output("stream", text="Loss: 1.23\n")]
        nbformat.write(new_notebook(cells=[headline]), tmp_path / f"run{number}.ipynb")
    monkeypatch.chdir(tmp_path)
    pytest.main(flags)
    report = capsys.readouterr().out
    assert "1 failed, 3 passed" in report
    assert "FAILED run3.ipynb" in report
