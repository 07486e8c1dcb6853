"""Keeps the folders of this machine out of the files that users pass on to others."""

import os
import re

# A path from the root, or one that climbs out of the current folder. In quotes it may hold blanks.
_FAR = r"(?:/(?![/\s])|(?:\.\./)+)"
_PATH = re.compile(
    rf"""(?<=["']){_FAR}[^"'\n]*(?=["'])|(?:(?<![\w.~/)])|(?<=file://)){_FAR}[^\s"']+"""
)


def shareable_name(path: str) -> str:
    """A file's name without an absolute path: as seen from the current folder, or its last part."""
    if not os.path.isabs(path):
        return path
    inside = os.path.join(os.getcwd(), "")
    is_inside = path.startswith(inside) and inside != os.sep
    return path.removeprefix(inside) if is_inside else os.path.basename(path.rstrip(os.sep))


def without_paths(text: str) -> str:
    """A message in which each path that leads out of the current folder is cut to its last part."""
    if (inside := os.path.join(os.getcwd(), "")) != os.sep:
        text = text.replace(inside, "")
    return _PATH.sub(lambda path: os.path.basename(path[0].rstrip("/")), text)
