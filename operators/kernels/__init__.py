"""The compiled loops behind the operators. They work on a problem's `Ledger`."""
