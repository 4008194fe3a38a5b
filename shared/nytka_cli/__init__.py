"""The `nytka` command. Each verb imports the library only when it runs, so that --help is instant."""
