"""Messages for users, each with a code and parameters, so that it can be stored once and shown in any language.

`message` makes one. `nytka.messages.fields` carries codes through JSON, and `nytka.messages.translation` renders
them from the gettext catalogues in `locales/`.
"""

from nytka.messages.message import Message, capitalised, join_messages, message, message_of, plural_message

__all__ = ["Message", "capitalised", "join_messages", "message", "message_of", "plural_message"]
