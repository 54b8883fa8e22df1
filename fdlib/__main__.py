"""`python -m fdlib` is the same as the `fdlib` command."""

from fdcourse.cli import main

if __name__ == "__main__":
    main()
