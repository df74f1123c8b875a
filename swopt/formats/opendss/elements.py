"""Read the engine's elements a class at a time, since each request crosses to another process."""

from collections.abc import Callable, Iterable
from functools import cached_property

from swopt.formats.opendss.engine import Engine


class Elements:
    """All the elements of one class, disabled ones too. Every text is in lower case."""

    def __init__(self, engine: Engine, kind: str) -> None:
        self.kind, self._engine = kind, engine
        self.names: list[str] = engine.ask("names", kind)
        self._ranks: dict[str, list[int]] = {}

    def floats(self, name: str) -> list[float]:
        """Return a real property of each element."""
        return self._engine.ask("floats", self.kind, name) if self.names else []

    def integers(self, name: str) -> list[int]:
        """Return a whole, yes-or-no or coded property of each element."""
        return self._engine.ask("integers", self.kind, name) if self.names else []

    def texts(self, name: str) -> list[str]:
        """Return a bus, or the name of another object, for each element."""
        return self._engine.ask("texts", self.kind, name) if self.names else []

    @cached_property
    def buses(self) -> list[list[str]]:
        """The bus at each terminal of each element, with its nodes."""
        return self._engine.ask("buses", self.kind)

    def arrays(self, elements: Iterable[int], *names: str) -> list[list[list[float]]]:
        """Return some arrays, or matrices row by row, for each of some elements."""
        if not (wanted := list(elements)):
            return []
        return self._engine.ask("arrays", self.kind, wanted, list(map(self._index, names)))

    def array(self, element: int, name: str) -> list[float]:
        """Return one element's array, or its matrix row by row."""
        return self.arrays([element], name)[0][0]

    def codes(self, element: int, name: str) -> list[int]:
        """Return one element's array of coded values."""
        return self._engine.ask("codes", self.kind, element, self._index(name))

    def rank(self, element: int, name: str) -> int:
        """Return when a property was set among the element's others, or 0 if it never was."""
        if name not in self._ranks:
            self._ranks[name] = self._engine.ask("ranks", self.kind, self._index(name))
        return self._ranks[name][element]

    def open_terminals(self, element: int, of: Callable[[list[bool]], bool] = all) -> set[int]:
        """Return the terminals, from 0, that have `all` their phases open, or `any`."""
        terminals = self._engine.ask("open_phases", self.kind, element)
        return {terminal for terminal, phases in enumerate(terminals) if of(phases)}

    def _index(self, name: str) -> int:
        return self._engine.property_names(self.kind).index(name) + 1
