"""Comparing today's answers with recorded ones."""

import math


def assert_holds(new, old, tolerance=1e-7, at="", exempt=()):
    """Everything in `old` is in `new`. That may have more fields and notes, and reword a note.

    The values at the paths in `exempt`, such as `/best/value`, must be there but may differ.
    """
    if at in exempt:
        return
    if at.endswith("/notes"):
        assert {note["code"] for note in old} <= {note["code"] for note in new}, at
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
