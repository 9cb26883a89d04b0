"""The explorer and Swagger UI. Everything that they load comes from this service."""

from http import HTTPStatus
from importlib.util import find_spec
from pathlib import Path

from fastapi import FastAPI, HTTPException, Response
from fastapi.responses import FileResponse, HTMLResponse
from fastapi.staticfiles import StaticFiles
from starlette.types import Scope

_EXPLORER = Path(__file__).parent.parent / "explorer"
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "frame-ancestors 'none'"
)
_PLOTLY_CACHE_S = 86_400
"""Plotly is megabytes, so browsers keep it for a day, at the price of seeing an upgrade late."""
_SWAGGER_FILES = ("swagger-ui-bundle.js", "swagger-ui.css", "favicon-32x32.png")
_SWAGGER_PAGE = """\
<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>fdcell - Swagger UI</title>
<link rel="icon" href="swagger/favicon-32x32.png">
<link rel="stylesheet" href="swagger/swagger-ui.css">
<div id="swagger-ui"></div>
<script src="swagger/swagger-ui-bundle.js"></script>
<script>
  const ui = SwaggerUIBundle({
    url: "openapi.json",
    dom_id: "#swagger-ui",
    deepLinking: true,
    showExtensions: true,
    showCommonExtensions: true,
    tryItOutEnabled: true,
    displayRequestDuration: true,
    validatorUrl: null,
    showMutatedRequest: false,
    requestInterceptor(request) {
      request.headers["X-Requested-With"] = "Swagger UI";
      return request;
    },
  });
</script>
</html>
"""
"""Its URLs are relative, so it loads behind any proxy. The header tells `cross_origin.py` that a
POST is this page's own, even where a proxy has changed Host."""


def _package_folder(name: str) -> Path:
    """Where a package is installed, found without importing it."""
    package = find_spec(name)
    if package is None or package.origin is None:
        raise ModuleNotFoundError(name)
    return Path(package.origin).parent


class _FreshFiles(StaticFiles):
    """Browsers must check these again, or an upgrade could pair old scripts with the new page."""

    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers["Cache-Control"] = "no-cache"
        return response


def add_pages(app: FastAPI) -> None:
    """Serve the explorer at / and Swagger UI at /docs."""

    @app.get("/docs", include_in_schema=False)
    async def swagger_ui() -> Response:
        return HTMLResponse(_SWAGGER_PAGE)

    @app.get("/swagger/{name}", include_in_schema=False)
    async def swagger_file(name: str) -> Response:
        if name not in _SWAGGER_FILES:
            raise HTTPException(HTTPStatus.NOT_FOUND)
        return FileResponse(_package_folder("fastapi_swagger") / "resources" / name)

    @app.get("/", include_in_schema=False)
    async def explorer() -> Response:
        headers = {"Content-Security-Policy": _POLICY, "Cache-Control": "no-cache"}
        return FileResponse(_EXPLORER / "index.html", headers=headers)

    @app.get("/explorer/plotly.js", include_in_schema=False)
    async def plotly_js() -> Response:
        path = _package_folder("plotly") / "package_data" / "plotly.min.js"
        return FileResponse(path, headers={"Cache-Control": f"max-age={_PLOTLY_CACHE_S}"})

    app.mount("/explorer", _FreshFiles(directory=_EXPLORER))
