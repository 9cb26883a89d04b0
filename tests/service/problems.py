"""Checks on error answers."""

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
    return body
