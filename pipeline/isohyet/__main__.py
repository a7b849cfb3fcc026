"""`python -m isohyet`."""

from isohyet.cli import main

if __name__ == "__main__":
    main()
