"""Groups (ANEEL's conjuntos) and substations, and the feeders that a name stands for."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from difflib import get_close_matches

from swopt.errors import refuse
from swopt.formats.bdgd.database import Database, Table
from swopt.language import say
from swopt.network.draft import Draft
from swopt.network.spelling import Spellings


class Areas:
    """The names of a file's groups and substations, each by its code."""

    def __init__(self, database: Database, heads: Table) -> None:
        self._database, self._heads = database, heads
        self._groups = _names(database, "CONJ")
        self._substations = _names(database, "SUB")
        self._substation_of = heads.lookup("COD_ID", "SUB")

    def feeders(self, asked: Iterable[str]) -> tuple[set[str], set[str]]:
        """Return the feeders asked for by COD_ID, and those of the groups and substations."""
        known = self._heads.text("COD_ID")
        others = [
            *self._substation_of.values(),
            *self._substations.values(),
            *self._groups.values(),
        ]
        spellings = Spellings({*known, *others})
        named, implied, problems = set(), set(), []
        for name in map(spellings.match, asked):
            if name in self._substation_of:
                named.add(name)
            elif found := (self._of_substation(name) | self._of_group(name)).intersection(known):
                implied |= found
            else:
                by_name = self._heads.lookup("NOME", "COD_ID")
                near = get_close_matches(name, [*known, *set(others)]) or known[:5]
                problems.append(
                    say(
                        "no feeder, group or substation is called {name}; try {others}.",
                        name=repr(name),
                        others=by_name.get(name) or ", ".join(near),
                    )
                )
        refuse(say("network.feeders, in {path},", path=self._database.path), problems)
        return named, implied

    def _of_substation(self, name: str) -> set[str]:
        pairs = self._substation_of.items()
        return {f for f, code in pairs if code and name in (code, self._substations.get(code))}

    def _of_group(self, name: str) -> set[str]:
        """Return every feeder with a row in the group. Its customers decide, once they are read."""
        code = next((code for code, known in self._groups.items() if known == name), name)
        found: set[str] = set()
        for layer in ("SSDMT", "UCMT_TAB", "UCBT_TAB"):
            if self._database.size(layer) and self._database.field(layer, "CONJ"):
                table = self._database.read(layer, (), ["CTMT"], any_of={"CONJ": [code]})
                found.update(table.text("CTMT"))
        return found

    def describe(self, draft: Draft, votes: Mapping[str, Counter[str]]) -> None:
        """Give each feeder its substation, and the group with most `votes`."""
        aliases = set()
        for row in draft.feeders:
            substation = self._substation_of[row.id]
            group = max(sorted(votes.get(row.id, ())), key=lambda g: votes[row.id][g], default="")
            row.substation = self._substations.get(substation, substation)
            row.group = self._groups.get(group, group)
            aliases |= {(substation, row.substation), (group, row.group)}
        pairs = tuple(sorted((code, name) for code, name in aliases if code != name))
        draft.provenance = replace(draft.provenance, aliases=pairs)


def _names(database: Database, layer: str) -> dict[str, str]:
    """Return the names that are given, and that no two codes share."""
    codes = defaultdict(set)
    for code, name in database.read(layer, (), ["COD_ID", "NOME"]).rows("COD_ID", "NOME"):
        codes[name].add(code)
    return {next(iter(found)): name for name, found in codes.items() if name and len(found) == 1}
