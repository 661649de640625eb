"""Imports only point down the list in docs/architecture.md."""

import re

# The kernel language imports nothing else of ours, and any layer may write a formula in it.
IMPORT = r"(?:from|import) (?!gpushape\.kernels\.(?:lanes|precise) )(gpushape[._]\w+)"


def test_imports_point_one_way(repository):
    page = (repository / "docs/architecture.md").read_text(encoding="utf-8")
    layers = re.findall(r"^\| `(\w+)/` \|", page, re.MULTILINE)
    folders = {path.parent.name for path in repository.glob("gpushape/*/__init__.py")}
    assert set(layers) == folders
    upward = [
        f"{path.relative_to(repository)} imports {name}"
        for place, layer in enumerate(layers)
        for path in repository.glob(f"gpushape/{layer}/**/*.py")
        for name in re.findall(IMPORT, path.read_text("utf-8"))
        if name[len("gpushape.") :] in ("cli", *layers[:place])
    ]
    assert upward == []
