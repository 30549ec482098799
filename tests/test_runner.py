"""With no names, the lessons run side by side and the scoreboard follows."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from windcurtail import runner
from windcurtail.checks import NotebookError

# Waits for another notebook's file, so it ends only if the two run at once.
MEET = """
import time
from pathlib import Path
Path("{mine}").touch()
deadline = time.monotonic() + 120
while not Path("{theirs}").exists():
    assert time.monotonic() < deadline, "nobody came"
    time.sleep(0.05)
"""


@pytest.fixture
def bundle(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(runner, "ROOT", tmp_path)
    monkeypatch.setattr(runner.joblib, "cpu_count", lambda: 2)
    (tmp_path / "notebooks").mkdir()

    def write(*sources):
        for number, source in enumerate(sources):
            name = "scoreboard" if "build/html" in source else "toy"
            nbformat.write(new_notebook(cells=[new_code_cell(source)]), f"notebooks/0{number}_{name}.ipynb")

    return write


def test_lessons_overlap_and_the_scoreboard_waits_for_them(bundle, tmp_path):
    last = "from pathlib import Path\nassert len(list(Path('build/html').glob('0*'))) == 2"
    bundle(MEET.format(mine="a", theirs="b"), last, MEET.format(mine="b", theirs="a"))
    runner.run([], {}, tmp_path / "build")
    index = (tmp_path / "build/html/index.html").read_text(encoding="utf-8")
    assert all(f'href="{name}.html"' in index for name in ("00_toy", "01_scoreboard", "02_toy"))


def test_a_failure_stops_the_running_lesson_and_starts_no_other(bundle, tmp_path):
    never = "open('started', 'w')"
    waits = "import time\nopen('a', 'w')\ntime.sleep(120)\nopen('finished', 'w')"
    bundle(never, waits, MEET.format(mine="b", theirs="a") + "1 / 0", never + "  # build/html")
    with pytest.raises(NotebookError, match="02_toy: ZeroDivisionError"):
        runner.run([], {}, tmp_path / "build")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a", "b", "build", "notebooks"]
    assert [path.name for path in (tmp_path / "build").iterdir()] == ["cache"]
