import re
import shutil

import pytest

import gpushape
from gpushape import Status
from gpushape.mission.commands import SCAN
from gpushape.mission.mission_file import read_mission
from gpushape.scanning.mission import Mission
from gpushape_cli import printing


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
    assert Mission.read(read_mission(tmp_path / "m.toml", SCAN)).spacecraft.isp_s == 3000


def test_every_status_is_documented(repository):
    text = (repository / "docs/file-format.md").read_text(encoding="utf-8")
    assert [s for s in Status if f"| {s.value} | `{s.label}` |" not in text] == []


def test_the_tutorial_runs_and_prints_what_it_shows(repository, cli, tmp_path, monkeypatch):
    shutil.copytree(repository / "data", tmp_path / "data")
    monkeypatch.setattr(printing, "screen_width", lambda: 120)
    text = (repository / "docs/tutorial.md").read_text(encoding="utf-8")
    for language, block in re.findall(r"```(sh|text)\n(.*?)```", text, re.DOTALL):
        if language == "sh":
            commands = block.replace("\\\n", " ").splitlines()
            printed = [cli(command.removeprefix("gpushape ")).stdout for command in commands][-1]
            continue
        shown, found = ([line.split() for line in x.splitlines()] for x in (block, printed))
        assert (shown[0], len(shown)) == (found[0], len(found))
        for name in {"propellant_kg", "value"} & set(shown[0]):
            first, second = (float(rows[1][shown[0].index(name)]) for rows in (shown, found))
            assert first == pytest.approx(second, rel=0.02)
    names = {}
    exec("\n".join(examples(repository, "tutorial.md", "python")), names)
    assert 0 < names["costs"].ok.sum() < 15
    optimum = gpushape.open_solutions("optima.h5").table.propellant_kg[0]
    assert float(names["best_by_date"].min()) == pytest.approx(optimum, rel=0.005)


def test_every_link_leads_somewhere(repository):
    def anchors(page):
        titles = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
        slugs = [re.sub(r"[^\w\- ]", "", title).lower().replace(" ", "-") for title in titles]
        return {*slugs, *(f"{slug}-1" for slug in slugs if slugs.count(slug) > 1)}

    broken = []
    for page in [repository / "README.md", *repository.glob("docs/*.md")]:
        for link in re.findall(r"\]\(([^):]+)\)", page.read_text(encoding="utf-8")):
            file, _, anchor = link.partition("#")
            target = page.parent / file if file else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {link}")
    assert broken == []
