"""The entry point of `python -m nytka_cli`."""

from nytka_cli.main import main

main()
