"""The pages. The server gives the sign-in forms and an empty frame; the code in `static/` fills that from the API."""
