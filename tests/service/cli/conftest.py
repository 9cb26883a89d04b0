"""Running the command in this process."""

import shlex
import sys

import pytest

from fdcell_service.cli import commands
from tests.generated import ROOT


@pytest.fixture
def fdcell_command(tmp_path, monkeypatch, capsys):
    """Runs the command in a directory that holds `files`. It gives the output, or the refusal."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")

    def run(arguments, files, *, refused=False):
        for name, text in files.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        monkeypatch.setattr(sys, "argv", ["fdcell", *shlex.split(arguments)])
        with pytest.raises(SystemExit) as ended:
            commands.main()
        assert bool(ended.value.code) == refused, ended.value.code
        output = capsys.readouterr().out
        return ended.value.code if refused else output

    return run
