"""Installed from a wheel or a git URL, the command works outside the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from udfs.hosts import templates

ROOT = Path(__file__).resolve().parent.parent
TEMPLATE = "swedbank"


def _run(*command, cwd, env=None):
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=600, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """The working tree as a git repository of its own, so that what is tested need not be committed."""
    folder = tmp_path_factory.mktemp("source")
    for name in ("xl_coco", "udfs", "workbooks"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    env = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false")
    for step in (["init"], ["add", "."], ["commit", "--no-verify", "--message", "Package"]):
        _run(*git, *step, cwd=folder, env=env)
    return folder


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    _run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, cwd=source)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_both_packages_whole_and_every_template(source, wheel):
    packaged = (path for name in ("xl_coco", "udfs") for path in (source / name).rglob("*") if path.is_file())
    expected = {path.relative_to(source).as_posix() for path in packaged}
    expected |= {f"udfs/hosts/workbooks/{name}.xlsx" for name in templates.names()}
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_install_runs_new_and_calc_elsewhere(origin, source, wheel, tmp_path):
    site, desk = tmp_path / "site é", tmp_path / "my desk"
    desk.mkdir()
    requirement = wheel if origin == "wheel" else f"git+{source.as_uri()}"
    offline = ("--no-deps", "--no-index", "--no-build-isolation", "--no-compile", "--no-cache-dir")
    _run(sys.executable, "-m", "pip", "install", *offline, "--target", site, requirement, cwd=desk)
    # Dependencies come from this environment. Interpreted kernels spare a compilation for each install.
    env = os.environ | {"PYTHONPATH": str(site), "NUMBA_DISABLE_JIT": "1"}
    where = "from udfs.hosts import templates; print(ascii(str(templates.folder())))"
    found = _run(sys.executable, "-c", where, cwd=desk, env=env).strip()
    assert found == ascii(str(site.resolve() / "udfs" / "hosts" / "workbooks"))

    command = shutil.which("xl-coco", path=os.pathsep.join(str(site / name) for name in ("bin", "Scripts")))
    _run(command, "new", TEMPLATE, cwd=desk, env=env)
    assert (desk / f"{TEMPLATE}.xlsx").read_bytes() == templates.path(TEMPLATE).read_bytes()
    assert "price" in _run(command, "calc", f"{TEMPLATE}.xlsx", cwd=desk, env=env).lower()


def test_a_kernel_compiles_without_colorama(tmp_path):
    """Only the test tools bring in colorama, and numba's internals differ without it."""
    program = (
        "import sys; sys.modules['colorama'] = None\n"
        "from xl_coco.numerics.first_passage import normal_cdf\n"
        "print(normal_cdf(0.0))"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert float(subprocess.check_output([sys.executable, "-c", program], env=environment)) == 0.5
