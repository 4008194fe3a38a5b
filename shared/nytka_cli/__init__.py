"""The `nytka` command: a file for each verb. Each imports the library when it runs, so that --help is instant."""
