"""The package as users get it. Dependencies are borrowed from this environment, to stay quick."""

import os
import shutil
import subprocess
import sys
import sysconfig

import pytest

SHIPPED = ("gpushape", "cli", "pyproject.toml", "README.md", "LICENSE")


def run(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def files_under(folder):
    paths = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
    return {path.relative_to(folder) for path in paths if path.is_file()}


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_it_installs_and_scans_outside_the_checkout(repository, tmp_path, route):
    source, site = tmp_path / "source", tmp_path / "site"
    source.mkdir()
    for name in SHIPPED:
        if (repository / name).is_dir():
            shutil.copytree(repository / name, source / name, ignore=lambda *_: ["__pycache__"])
        else:
            shutil.copy(repository / name, source)
    if route == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, source)
        (package,) = tmp_path.glob("*.whl")
    else:
        git = ("git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@localhost")
        clean = {key: value for key, value in os.environ.items() if not key.startswith("GIT_")}
        for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-nm", "All"]):
            run(*git, *step, env=clean)
        package = f"git+{source.as_uri()}"
    offline = ("--no-index", "--no-deps", "--no-build-isolation", "--no-compile")
    run(sys.executable, "-m", "pip", "install", *offline, "--target", site, package)
    assert files_under(site / "gpushape") == files_under(source / "gpushape")
    assert not (site / "cli").exists()
    shutil.rmtree(source)

    # -S leaves out the editable install, which would stand in for anything that is missing.
    libraries = [str(site), sysconfig.get_path("purelib"), sysconfig.get_path("platlib")]
    table = run(
        *(sys.executable, "-S", site / "bin/gpushape", "scan", repository / "data/mars.toml"),
        *("--step", 450, "--backend", "numpy"),
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(libraries)},
    )
    assert table.splitlines()[1].startswith("Mars ")
