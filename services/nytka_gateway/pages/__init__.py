"""The web pages.

The server renders the sign-in forms and an empty shell. The JavaScript in `static/` fills the shell from the API.
"""
