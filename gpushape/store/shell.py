"""A file's name as it must be typed, for messages that give a command."""

import os
import re
import shlex
import sys


def quoted(path: str | os.PathLike[str]) -> str:
    """Quoted if need be. On Windows that is with double quotes, the only kind cmd.exe knows."""
    text = os.fspath(path)
    if sys.platform != "win32":
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w.:/\\-]+", text) else f'"{text}"'
