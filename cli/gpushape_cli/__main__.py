"""`python -m gpushape_cli` is the same as `gpushape`."""

from gpushape_cli import main

if __name__ == "__main__":
    main(prog_name="gpushape")
