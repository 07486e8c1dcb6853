"""The port at the end of a network address."""

import re
from typing import Any

_WITH_PORT = re.compile(r"\[(.+)\]:[0-9]{1,5}|(.+):[0-9]{1,5}")
# The last group of a bare IPv6 address or of a MAC address may be all digits too.
_GROUPS = re.compile(r"[0-9a-fA-F]{0,4}(:[0-9a-fA-F]{0,4}){2,7}")


def without_port(label: Any) -> Any:
    """`web` for `web:80`, and `::1` for `[::1]:80`. Any other label stays as it is."""
    found = isinstance(label, str) and _WITH_PORT.fullmatch(label)
    return found[1] or found[2] if found and not _GROUPS.fullmatch(label) else label
