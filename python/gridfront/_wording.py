"""Rewords the command's messages for a caller who knows keywords, and has seen no flag or scratch file."""

import re
import tempfile

_KEYWORDS = {
    "cap": "caps",
    "label": "labels",
    "option": "options",
    "no-repair": "repair=False",
    "no-reference-run": "reference_run=False",
    "exact": "exact=True",
    "history": "history=True",
    "count-splits": "count_splits=True",
    "distributed-slack": "distributed_slack=True",
    "q-limits": "q_limits=True",
    "out": "path",
}
_SCRATCH = {"case": "the case", "result": "the result", "data": "the DataFrame", "controls": "the DataFrame"}
_NEEDS = {"ParseUint": "a whole number from 0", "ParseInt": "a whole number", "ParseFloat": "numbers"}

# What is in quotes is the user's own text.
_FLAG = re.compile(
    r'"(?:[^"\\]|\\.)*"|(?<![^\s(`])--([a-z][a-z-]*)(?: (auto|ipm|hybrid)\b| (\S+?)=(\S*?)(?=:))?'
)
_EXCLUSIVE = re.compile(r"^if any flags in the group .* \[(\w+) (\w+)\] were all set$")
_BAD_VALUE = re.compile(r'invalid argument (".*") for "(--[a-z-]+)" flag: strconv\.(\w+):.*')


def _keyword(match: re.Match[str]) -> str:
    flag, word, key, value = match.groups()
    if flag is None:
        return match[0]
    name = _KEYWORDS.get(flag, flag.replace("-", "_"))
    return f'{name}="{word}"' if word else f'{name}={{"{key}": {value}}}' if key else name


def in_python(message: str) -> str:
    if bad := _BAD_VALUE.fullmatch(message):
        message = f"{bad[2]} is {bad[1]}, but must be {_NEEDS.get(bad[3], 'True or False')}"
    if both := _EXCLUSIVE.search(message):
        message = f"give {both[1]} or {both[2]}, not both"
    scratch = re.escape(tempfile.gettempdir()) + r"[/\\]gridfront-\w{8}[/\\]([a-z]*)\d*\.arrow"
    message = re.sub(scratch, lambda match: _SCRATCH.get(match[1], "the input"), message)
    message = re.sub(r"such as ([a-z_]+)=([\d.]+)$", r'such as {"\1": \2}', message)
    return _FLAG.sub(_keyword, message).replace("Go function", "function")
