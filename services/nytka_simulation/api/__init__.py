"""The routes of the simulation service, a file for each subject."""

from nytka_simulation.api import punctuality, studies

ROUTERS = (studies.router, punctuality.router)
