"""Start or update a language's catalogue: `python -m swopt.locale es`.

Fill in each blank `msgstr` of the file, and `language=es` works. Exits 1 while any is wanting.
"""

import argparse

from babel import Locale, UnknownLocaleError

from swopt.language import CATALOGUES
from swopt.locale.catalogues import faults, update


def main() -> int:
    """Update the catalogue, and list what a translator has left to do."""
    parser = argparse.ArgumentParser("python -m swopt.locale", description=__doc__)
    parser.add_argument("language", help="a locale, such as pt_BR or es")
    try:
        language = str(Locale.parse(parser.parse_args().language))
    except (UnknownLocaleError, ValueError) as error:
        parser.error(str(error))
    path = CATALOGUES / f"{language}.po"
    catalogue = update(path)
    wanting = faults(catalogue)
    print(*wanting, f"{path}: {len(catalogue)} texts, {len(wanting)} to do", sep="\n")
    return 1 if wanting else 0


if __name__ == "__main__":
    raise SystemExit(main())
