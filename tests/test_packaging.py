import json
import os
import re
import subprocess
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

from windcurtail.datasets import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
DECLARED = [*PROJECT["dependencies"], *(line for extra in PROJECT["optional-dependencies"].values() for line in extra)]


def test_conda_gets_the_same_packages():
    *from_conda, from_pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    expected = [*DECLARED, f"python{PROJECT['requires-python']}", "pip", "-e ."]
    assert sorted(from_conda + from_pip["pip"]) == sorted(expected)


def test_the_lock_pins_every_declared_package_within_its_range():
    pins = [Requirement(line) for line in (ROOT / "requirements.lock").read_text().splitlines()]
    assert all([spec.operator for spec in pin.specifier] == ["=="] for pin in pins)
    for wanted in map(Requirement, DECLARED):
        versions = [
            spec.version for pin in pins if pin.name == canonicalize_name(wanted.name) for spec in pin.specifier
        ]
        assert versions, f"{wanted.name} is not in requirements.lock"
        assert all(version in wanted.specifier for version in versions), wanted


def test_an_installed_wheel_runs_in_an_empty_folder(tmp_path):
    pip = [sys.executable, "-m", "pip", "--quiet"]
    offline = ["--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([*pip, "wheel", *offline, "--wheel-dir", tmp_path, ROOT], check=True)
    subprocess.run(
        [*pip, "install", *offline, "--no-compile", "--target", tmp_path / "site", *tmp_path.glob("*.whl")], check=True
    )
    (empty := tmp_path / "empty").mkdir()
    settings = {"cwd": empty, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}, "check": True}

    where = "from windcurtail.datasets import ROOT; print(ROOT)"
    bundled = tmp_path / "site/windcurtail/bundled"
    assert subprocess.run(
        [sys.executable, "-c", where], capture_output=True, text=True, **settings
    ).stdout.strip() == str(bundled)
    for pattern in ("notebooks/*.ipynb", "data/**/*.*"):
        assert {p.relative_to(bundled) for p in bundled.glob(pattern)} == {
            p.relative_to(ROOT) for p in ROOT.glob(pattern)
        }

    command = [
        sys.executable,
        "-m",
        "windcurtail",
        "run",
        "02",
        "-p",
        "threshold_ms",
        "5",
        "-p",
        "time_fraction",
        "0.084",
    ]
    subprocess.run([*command, "-p", "weibull_k", "1.6", "-p", "specific_power_w_m2", "277.9"], **settings)
    values = json.loads((empty / "build/results/02.json").read_bytes())["values"]
    assert values["loss_pct"] == pytest.approx(0.4486 / 2, abs=1e-4)  # by quadrature, at twice this fraction


@pytest.mark.parametrize("minor", range(10, 16))
def test_make_and_pip_accept_the_same_pythons(minor):
    makefile = (ROOT / "Makefile").read_text().replace("\\\n\t", "")
    check = re.search("CHECK_VERSION := (.*)", makefile)[1]
    done = subprocess.run(
        [sys.executable, "-c", f"import sys; sys.version_info = (3, {minor}); {check}"], capture_output=True
    )
    assert (done.returncode == 0) == (f"3.{minor}.0" in SpecifierSet(PROJECT["requires-python"]))
    assert done.returncode == 0 or f"this is 3.{minor}".encode() in done.stderr
