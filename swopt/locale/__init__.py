"""One gettext catalogue for each language but English, and what keeps them up to date."""
