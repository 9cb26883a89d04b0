"""`python -m fdcell_service` is the `fdcell` command."""

from fdcell_service.cli.commands import main

if __name__ == "__main__":
    main()
