"""The files that are generated from the code. `scripts/generate` writes them."""

import json
from pathlib import Path

from fdcell_service.app import create_app
from fdcell_service.examples import EXAMPLES
from fdcell_service.settings import Settings

ROOT = Path(__file__).parent.parent
SPEC = ROOT / "openapi" / "openapi.json"
REQUESTS = ROOT / "examples" / "requests"


def generated_files():
    documents = {SPEC: create_app(Settings()).openapi()}
    for route, examples in EXAMPLES.items():
        documents |= {REQUESTS / route / f"{name}.json": e.body for name, e in examples.items()}
    return {p: json.dumps(doc, indent=2, ensure_ascii=False) + "\n" for p, doc in documents.items()}


if __name__ == "__main__":
    for stale in REQUESTS.glob("*/*.json"):
        stale.unlink()
    for path, text in generated_files().items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
