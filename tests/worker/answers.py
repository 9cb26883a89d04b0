"""Comparing today's answers with recorded ones."""

import math
import re

_ADDED_TO_A_SUMMARY = (
    r"( The (up|down)link reaches the \S+ dB threshold [^.]+ in half duplex\.){0,2}"
    r" This assumes .+, and that half duplex splits its time evenly\."
)


def _corrected(summary):
    """A recorded summary, with "not at both" and "not at all" as today's unambiguous words."""
    denial = r"(does not pay|cannot mend an unusable link) at"
    summary = re.sub(rf"{denial} both sites", r"\1 at either site", summary)
    return re.sub(rf"{denial} all ", r"\1 at any of the ", summary)


def assert_holds(new, old, tolerance=1e-7, at="", exempt=()):
    """Everything in `old` is in `new`. That may have more fields and notes, and reword a note.

    A summary keeps its words but for `_corrected`, and may gain only `_ADDED_TO_A_SUMMARY`.
    The values at the paths in `exempt`, such as `/best/value`, must be there but may differ.
    """
    if at in exempt:
        return
    if at.endswith("/notes"):
        assert {note["code"] for note in old} <= {note["code"] for note in new}, at
    elif at in ("/summary", "/summary/text") and isinstance(old, str) and new != old:
        assert re.fullmatch(re.escape(_corrected(old)) + _ADDED_TO_A_SUMMARY, new), (at, new, old)
    elif isinstance(old, dict):
        assert old.keys() <= new.keys(), at
        for name, value in old.items():
            assert_holds(new[name], value, tolerance, f"{at}/{name}", exempt)
    elif isinstance(old, list):
        assert len(new) == len(old), at
        for index, value in enumerate(old):
            assert_holds(new[index], value, tolerance, f"{at}/{index}", exempt)
    elif isinstance(old, float):
        assert math.isclose(new, old, rel_tol=tolerance, abs_tol=tolerance), (at, new, old)
    else:
        assert (type(new), new) == (type(old), old), (at, new, old)
