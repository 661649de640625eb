"""What Windows does otherwise, as far as it can be held to on any system."""

import ast
import os
from pathlib import Path

import pytest

import gpushape
from gpushape.store import disk, partial, shell
from gpushape.store.files import replacing


class Windows:
    platform = "win32"


@pytest.fixture
def open_files_stay(monkeypatch):
    """As on Windows, a file that is open for writing can be neither renamed nor removed."""
    streams, open_locked = {}, disk.open_locked

    def noting(file, *arguments):
        streams[file] = open_locked(file, *arguments)
        return streams[file]

    def guarded(real):
        def call(*paths, **options):
            if any(path in streams and not streams[path].closed for path in paths):
                raise PermissionError(13, "The file is being used by another process")
            return real(*paths, **options)

        return call

    monkeypatch.setattr(partial, "sys", Windows)
    monkeypatch.setattr(disk, "open_locked", noting)
    for name in ("unlink", "replace"):
        monkeypatch.setattr(Path, name, guarded(getattr(Path, name)))


def test_no_open_file_is_renamed_or_removed(open_files_stay, small_mission, small_scan, tmp_path):
    for _ in range(2):
        scan = gpushape.scan(**small_mission, output=tmp_path / "a.h5", force=True)
    assert scan.path.read_bytes() == small_scan.path.read_bytes()
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "b.csv", force=False):
        raise KeyboardInterrupt
    assert os.listdir(tmp_path) == ["a.h5"]


def test_the_hint_to_resume_suits_cmd_exe(small_mission, tmp_path, monkeypatch):
    def press(done, total):
        raise KeyboardInterrupt

    monkeypatch.setattr(shell, "sys", Windows)
    monkeypatch.chdir(tmp_path)
    with pytest.raises(KeyboardInterrupt, match=r'--resume -o "my scan\.h5"'):
        gpushape.scan(**small_mission, output="my scan.h5", progress=press)
    assert shell.quoted(r"C:\scans\a.h5") == r"C:\scans\a.h5"


def test_the_data_are_plain_files_and_equal_those_that_ship(repository):
    files = {path.name: path for path in (repository / "data").rglob("*")}
    assert not [path for path in files.values() if path.is_symlink()]
    shipped = [p for p in (repository / "gpushape/paper/files").iterdir() if p.name in files]
    assert len(shipped) >= 5
    assert [p.name for p in shipped if p.read_bytes() != files[p.name].read_bytes()] == []


def sources(repository):
    for folder in ("gpushape", "cli"):
        for path in (repository / folder).rglob("*.py"):
            yield path, ast.parse(path.read_bytes())


def test_no_text_depends_on_the_code_page_and_no_import_on_unix(repository):
    only_unix, faults = {"fcntl", "grp", "pwd", "resource", "termios"}, []
    for path, tree in sources(repository):
        for node in tree.body:
            if isinstance(node, ast.Import) and only_unix & {alias.name for alias in node.names}:
                faults.append(f"{path.name}:{node.lineno}")
        for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
            words = [a.value for a in call.args if isinstance(a, ast.Constant)]
            is_text = getattr(call.func, "attr", "") in ("read_text", "write_text") or (
                getattr(call.func, "id", "") == "open" and not any("b" in str(w) for w in words)
            )
            if (
                is_text
                and not {"utf-8", "ascii"} & set(words)
                and "encoding" not in [k.arg for k in call.keywords]
            ):
                faults.append(f"{path.name}:{call.lineno}")
    assert faults == []
