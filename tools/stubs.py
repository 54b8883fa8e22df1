"""The released spelling of `python -m fdcourse.authoring.stubs`."""

from fdcourse.authoring.stubs import main

if __name__ == "__main__":
    main()
