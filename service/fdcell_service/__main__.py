"""`python -m fdcell_service` is the `fdcell` command."""

from fdcell_service.cli import main

if __name__ == "__main__":
    main()
