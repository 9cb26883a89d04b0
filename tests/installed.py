"""Uses an installed `fdcell` command, for `scripts/check-package`."""

import sys
import tempfile
from pathlib import Path

import fdcell_service
from tests.generated import ROOT
from tests.harness import Service
from tests.references import ANALYTIC

if __name__ == "__main__":
    explorer = Path(fdcell_service.__file__).parent / "explorer"
    with (
        tempfile.TemporaryDirectory() as directory,
        Service(directory, "--workers", 1, fdcell=[sys.argv[1]]) as service,
    ):
        client = service.client
        assert "Which duplex scheme pays?" in client.get("/").text
        for file in filter(Path.is_file, explorer.rglob("*")):
            served = client.get(f"/explorer/{file.relative_to(explorer).as_posix()}")
            assert served.content == file.read_bytes(), file
        for path in ("/explorer/plotly.js", "/docs", "/swagger/swagger-ui-bundle.js"):
            client.get(path).raise_for_status()
        uplink = client.result(client.submit(seed=1)).json()["points"][0]["uplink"]
        assert abs(uplink["estimate"] - ANALYTIC[0]["uplink"]["success"]) < 0.002
        town = (ROOT / "examples" / "sites.csv").read_bytes()
        sites = client.post("/v1/sites/import", content=town).json()["sites"]
        assert client.ask("sites", sites=sites[:3])["summary"]["sites"] == 3
        scenario = {"propagation": "urban_micro", "bandwidth_mhz": 100}
        study = client.ask("networks", scenario=scenario, sites=sites[:3], half_width=0.2, seed=1)
        assert client.result(study["id"]).json()["schemes"][0]["uplink_mean_mbps"]["estimate"] > 0
        assert service.stop() == 0
    sys.stdout.write("The installed package served its page and ran its jobs.\n")
