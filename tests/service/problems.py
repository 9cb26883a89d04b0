"""Checks on error answers."""

import re
from pathlib import Path

_API_PAGE = (Path(__file__).parents[2] / "docs" / "api.md").read_text()
STATUS_OF_CODE = {
    code: int(status) for status, code in re.findall(r"(?m)^\| (\d{3}) \| `(\w+)` \|", _API_PAGE)
}
"""The codes as the docs list them."""

JOB_ROUTES = [
    ("GET", ""),
    ("GET", "/result"),
    ("GET", "/events"),
    ("POST", "/cancel"),
    ("DELETE", ""),
]


def problem(response, status):
    """The body of a well-formed problem answer with this status."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    body = response.json()
    assert body["status"] == status
    assert body["title"]
    assert body["errors"] or status != 422
    for coded in [body, *body["errors"]]:
        assert STATUS_OF_CODE[coded["code"]] == status
    return body
