"""The words that many messages share. Translations give the nouns in the nominative singular."""

from nytka.messages.message import message

STATION = message("noun.station", "station")
TRAIN = message("noun.train", "train")
CLASS = message("noun.class", "class")
SECTION = message("noun.section", "section")
SEGMENT = message("noun.segment", "segment")
TRACK = message("noun.track", "track")
LOCOMOTIVE = message("noun.locomotive", "locomotive")
FIELD = message("noun.field", "field")
METHOD = message("noun.method", "method")
KIND = message("noun.kind", "kind")
STOP = message("noun.stop", "stop")
NODE = message("noun.node", "node")
ROUTE = message("noun.route", "route")

# Separators for `join_messages`.
AND = message("separator.and", " and ")
OR = message("separator.or", " or ")
