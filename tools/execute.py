"""The released spelling of `python -m fdcourse.authoring.execute`."""

from fdcourse.authoring.execute import main

if __name__ == "__main__":
    main()
