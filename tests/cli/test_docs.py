import re

import gpushape
from gpushape import Status
from gpushape.scanning.mission import parse_mission
from gpushape.scanning.mission_file import read_mission


def examples(repository, page, language):
    text = (repository / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_the_python_examples_run(repository, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(examples(repository, "api.md", "python")), names)
    assert isinstance(names["mars"], gpushape.Scan)
    assert (tmp_path / "mars.png").exists()


def test_the_mission_example_parses(repository, tmp_path):
    (tmp_path / "m.toml").write_text(examples(repository, "scanning.md", "toml")[0])
    assert parse_mission(read_mission(tmp_path / "m.toml")).isp_s == 3000


def test_every_status_is_documented(repository):
    text = (repository / "docs/file-format.md").read_text(encoding="utf-8")
    assert [s for s in Status if f"| {s.value} | `{s.label}` |" not in text] == []
