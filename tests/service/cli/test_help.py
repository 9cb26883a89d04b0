"""The short flag for help."""

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from fdcell_service.cli.commands import app


@pytest.mark.parametrize("command", ["", *get_command(app).commands])
def test_h_is_help(command):
    short, long = (CliRunner().invoke(app, f"{command} {flag}") for flag in ("-h", "--help"))
    assert (short.exit_code, short.output) == (0, long.output)
