import os
import shutil
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.fishery.processes import ROOT

PACKAGES = ("fishery", "models_core")


def shipped(folder):
    files = (path for name in PACKAGES for path in (folder / name).rglob("*") if path.is_file())
    return {path.relative_to(folder) for path in files if path.suffix not in (".pyc", ".mo")}


@pytest.mark.slow
def test_the_installed_package_is_complete_and_works_outside_the_checkout(tmp_path):
    source, target = tmp_path / "source", tmp_path / "installed"
    for name in PACKAGES:
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    pip = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
    ]
    subprocess.run([*pip, "--target", target, source], check=True)
    assert shipped(target) == shipped(source)

    # Numba caches by path, so a scenario that is computed would compile the whole engine again.
    (tmp_path / "one.json").write_text('{"model": "rivr"}')
    command = [target / "bin" / "subienda", "assess", "one.json", "--language", "es"]
    environment = {**os.environ, "PYTHONPATH": str(target), "SUBIENDA_DATA": str(tmp_path / "data")}
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.returncode == 2, run.stderr
    assert run.stderr.startswith("one.json, escenario 1: model: ")
    assert "river" in run.stderr
    assert list((tmp_path / "data").iterdir()) == []


def test_requirements_pin_every_declared_dependency():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    versions = {canonicalize_name(pin.name): str(pin.specifier).removeprefix("==") for pin in pins}
    for line in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]:
        wanted = Requirement(line)
        assert versions.get(canonicalize_name(wanted.name), "0") in wanted.specifier, f"scripts/pin: {line}"
