"""A study file's text: parsing it, with a hint for each usual slip, and finding a key's line in it."""

import re
import tomllib
from typing import Any

from userio import InputError


def parse_toml(text: str, source: object) -> dict[str, Any]:
    """The content of a file."""
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("is nested too deeply to be a study", source) from None
    except ValueError as error:
        found = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1].strip() if found else ""
        hint = 'a quantity or a text goes in quotes, as in altitude = "833 km"'
        if re.search("[“”‘’„]", line):
            hint = 'use straight quotes (") in place of curly ones'
        elif "\\" in line:
            hint = "write a Windows path in single quotes, or with forward slashes"
        elif re.search(r"=\s*\d+,\d", line):
            hint = "write a decimal point in place of the comma"
        elif re.search(r"=\s*(True|TRUE|False|FALSE)", line):
            hint = "write true or false in lower case"
        elif re.search("overwrite|twice", str(error)):
            hint = "give each key and each section once"
        raise InputError(f"is not valid TOML: {error}: {line[:80]!r}; {hint}", source) from None


def line_of(key: str, text: str) -> int | None:
    """The line on which a key, or failing that its section, is set."""
    wanted = re.sub(r"\[\d+\]", "", key)
    item = int(found[1]) if (found := re.search(r"\[(\d+)\]", key)) else None
    section, count, nearest = "", 0, None
    for number, line in enumerate(text.split("\n"), 1):
        if header := re.match(r"\s*\[+\s*([\w.-]+)\s*\]", line):
            section, name = header[1] + ".", header[1]
            count += f"{wanted}.".startswith(section)
        elif setting := re.match(r"\s*([\w.-]+)\s*=", line):
            name = section + setting[1]
        else:
            continue
        if f"{wanted}.".startswith(f"{name}.") and (item in (None, count) or not section):
            nearest = number
    return nearest
