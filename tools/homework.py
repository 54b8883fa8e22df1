"""The released spelling of `python -m fdcourse.authoring.homework`."""

from fdcourse.authoring.homework import main

if __name__ == "__main__":
    main()
