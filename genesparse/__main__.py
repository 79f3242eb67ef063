"""`python -m genesparse`."""

from ._cli import script

if __name__ == "__main__":
    script()
