"""`python -m bspm` is the `bspm` command."""

from bspm.cli.main import main

if __name__ == "__main__":
    main()
