"""The words for what an import did to an element."""

from collections.abc import Mapping

from swopt.language import say
from swopt.network.network import ImportRecord

# The codes of the columns `action` and `element` of import_records.csv.
_WORDS: Mapping[str, str] = {
    "assumed": say("assumed"),
    "changed": say("changed"),
    "dropped": say("dropped"),
    "edited": say("edited"),
    "fixed": say("fixed"),
    "ignored": say("ignored"),
    "inferred": say("inferred"),
    "merged": say("merged"),
    "moved": say("moved"),
    "opened": say("opened"),
    "suspected": say("suspected"),
    "branch": say("branch"),
    "customer": say("customer"),
    "element": say("element"),
    "feeder": say("feeder"),
    "node": say("node"),
    "switch": say("switch"),
    "tie": say("tie"),
}


def record_in_words(record: ImportRecord) -> dict[str, str]:
    """Return a record's cells, with its codes as texts. A code that is not known stays."""
    codes = {"action": record.action, "element": record.element}
    return vars(record) | {column: _WORDS.get(code, code) for column, code in codes.items()}
