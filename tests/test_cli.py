import json
import os
import shutil
import signal
import subprocess
import sys
import time

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from windcurtail import runner
from windcurtail.cli import main
from windcurtail.datasets import ROOT
from windcurtail.runner import find_notebooks

PARAMETERS = "speed_ms: float = 1.0\nlabel: str | None = None"
BODY = """
import sys
from windcurtail.checks import require
from windcurtail.report import Study
study = Study("90_toy")
study.file("speed.txt", str(speed_ms))
require("speed_ms", speed_ms, above=0)
print(label)
study.record(speed_ms=speed_ms, label=label, python=sys.executable, ratio=1 / (speed_ms - 5))
study.record(warnings=["Short record."])
study.save()
"""


@pytest.fixture
def toy(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = [
        new_markdown_cell("# Toy\n$x^2$"),
        new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]}),
        new_markdown_cell("With a label", metadata={"tags": ["if:label"]}),
        new_markdown_cell("Without a label", metadata={"tags": ["unless:label"]}),
        new_markdown_cell("Either way", metadata={"tags": ["unless:label|if:label"]}),
        new_markdown_cell("Both at once", metadata={"tags": ["unless:label", "if:label"]}),
        new_code_cell(BODY.strip()),
    ]
    nbformat.write(new_notebook(cells=cells), "90_toy.ipynb")
    return "90_toy.ipynb"


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_run_uses_its_own_interpreter_and_keeps_text_as_text(toy, tmp_path, monkeypatch):
    (rival := tmp_path / "jupyter/kernels/python3").mkdir(parents=True)
    (rival / "kernel.json").write_text(json.dumps({"argv": ["false"], "display_name": "Other", "language": "python"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    label = '<script>alert("é")</script> {x} $HOME \\n\n2'
    assert main(["run", toy, "-p", "label", label]) == 0
    values = json.loads((tmp_path / "build/results/90.json").read_bytes())["values"]
    assert (values["python"], values["label"]) == (sys.executable, label)
    page = (tmp_path / "build/html/90_toy.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert "<msup>" in page
    assert ("With a label" in page, "Without a label" in page) == (True, False)
    assert ("Either way" in page, "Both at once" in page) == (True, False)
    assert 'href="90_toy.html">Toy<' in (tmp_path / "build/html/index.html").read_text(encoding="utf-8")


def test_a_failure_is_one_message_and_leaves_earlier_results_whole(toy, tmp_path, capfd):
    assert main(["run", toy]) == 0
    before = snapshot(tmp_path / "build")
    assert "Warning: Short record." in capfd.readouterr().out
    assert main(["run", toy, "-p", "speed_ms", "-3"]) == 1
    assert capfd.readouterr().err == "windcurtail: 90_toy: speed_ms must be a finite number above 0; got -3.\n"
    assert main(["run", toy, "-p", "speed_ms", "5"]) == 1
    assert "ZeroDivisionError" in capfd.readouterr().err
    assert snapshot(tmp_path / "build") == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["02", "-p", "treshold_ms", "5"], "Did you mean threshold_ms?"),
        (["02", "-p", "threshold_ms", "fast"], "threshold_ms must be a number"),
        (["02", "-p", "threshold_ms", "5", "-p", "threshold_ms", "6"], "given twice"),
        (["42"], "no notebook '42'"),
        (["02", "--out", str(ROOT)], "would overwrite"),
    ],
)
def test_a_wrong_command_is_refused_before_any_work(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["run", *arguments]) == 1
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_parameters_are_listed_with_their_meaning(capsys):
    assert main(["parameters", "2"]) == 0
    assert "threshold_ms = 6.0" in capsys.readouterr().out


@pytest.mark.parametrize("student", [False, True])
def test_init_copies_the_notebooks_and_never_overwrites(tmp_path, student):
    assert main(["init", str(tmp_path), *["--student"] * student]) == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == [path.name for path in find_notebooks()]
    text = (edited := tmp_path / "02_weibull_curtailment.ipynb").read_text(encoding="utf-8")
    solutions = [cell for cell in nbformat.reads(text, 4).cells if "solution" in cell.metadata.get("tags", [])]
    assert (bool(solutions), "# Solution" in text) == (not student, not student)
    edited.write_text("my work")
    assert main(["init", str(tmp_path)]) == 1
    assert edited.read_text() == "my work"


def test_the_same_numbers_from_any_folder(tmp_path, monkeypatch):
    values = []
    for number, folder in enumerate([ROOT, ROOT / "notebooks", tmp_path]):
        out = tmp_path / f"out{number}"
        monkeypatch.chdir(folder)
        assert main(["run", "00", "--out", str(out)]) == 0
        values.append(json.loads((out / "results/00.json").read_bytes())["values"])
    assert values[0]
    assert values[0] == values[1] == values[2]


def command(*arguments, **settings):
    words = [sys.executable, "-m", "windcurtail", *arguments]
    return subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **settings)


def test_a_second_run_into_the_folder_is_refused_and_ctrl_c_frees_it(toy, tmp_path, capsys):
    nbformat.write(new_notebook(cells=[new_code_cell("open('started', 'w')\nimport time\ntime.sleep(300)")]), toy)
    first = command("run", toy)
    while not (tmp_path / "started").exists() and first.poll() is None:
        time.sleep(0.1)
    assert main(["run", toy]) == 1
    assert "another run is writing 90_toy in build" in capsys.readouterr().err
    first.send_signal(signal.SIGINT)
    assert first.communicate()[1].strip() == "windcurtail: interrupted. Finished notebooks keep their results."
    assert first.returncode == 130
    with runner._reserved(tmp_path / "build", {"90_toy"}):
        assert not (tmp_path / "build/results").exists()


def test_a_renamed_copy_keeps_its_warnings_and_leaves_the_original_alone(toy, tmp_path, capfd):
    assert main(["run", toy]) == 0
    before = snapshot(tmp_path / "build")
    del before[tmp_path / "build/html/index.html"]
    capfd.readouterr()
    shutil.copy(toy, "90_{my} site.ipynb")
    assert main(["run", "90_{my} site.ipynb", "-p", "speed_ms", "2"]) == 0
    assert "Warning: Short record." in capfd.readouterr().out
    assert before.items() <= snapshot(tmp_path / "build").items()
    results = json.loads((tmp_path / "build/results/90_{my} site.json").read_bytes())
    assert (results["values"]["speed_ms"], results["parameters"]) == (2, {"speed_ms": 2})


def test_a_folder_that_cannot_be_written_is_refused_before_any_work(toy, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(runner, "execute", None)
    (tmp_path / "build").mkdir()
    (tmp_path / "build/results").touch()  # permissions would not stop root
    assert main(["run", toy]) == 1
    assert "--out build cannot be written" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (MemoryError(), "not enough memory"),
        (ImportError("libarrow.so: failed to map segment from shared object"), "not enough memory"),
        (KeyError("x"), "KeyError: 'x'. This is a fault in windcurtail"),
    ],
)
def test_any_failure_is_one_line(error, message, capsys, monkeypatch):
    def fail(*_):
        raise error

    monkeypatch.setattr(runner, "run", fail)
    assert main(["run"]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_a_terminal_with_a_narrow_code_page(tmp_path):
    (tmp_path / "a.csv").write_text("name,風速\na,1\n", encoding="utf-8")
    shown, complaint = command(
        "inspect", tmp_path / "a.csv", env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    ).communicate()
    assert ("\\u98a8" in shown, complaint) == (True, "")


def test_help_imports_no_reader():
    imported = command("inspect", "--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).communicate()[1]
    assert "windcurtail.cli" in imported
    assert not [name for name in ("readers", "numpy", "pandas") if name in imported]
