"""`python -m qvar_web` is the command `qvar`."""

from qvar_web.cli import main

if __name__ == "__main__":
    main()
