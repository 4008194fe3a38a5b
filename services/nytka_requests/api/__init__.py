"""The routes of the requests service, a file for each subject."""

from nytka_requests.api import internal, requests, taf

ROUTERS = (requests.router, taf.router, internal.router)
