"""The OpenDSS engine, through its C interface.

OpenDSSDirect.py installs it. Its Python layer takes a second to import and reads one value a
call, where this reads a property of all the elements of a class at once.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property, partial
from threading import get_ident
from typing import Any

from swopt.formats.extras import require

_backend = require("dss_python_backend", "opendss")
_ffi, _lib = _backend.ffi, _backend.lib
_SERIES_ONLY = 1
# The engine returns each array through these, and reuses their memory for the next.
_RESULTS = {
    kind: (_ffi.new(f"{kind}**"), _ffi.new("int32_t[4]")) for kind in ("double", "int32_t", "char*")
}


class EngineError(Exception):
    """What OpenDSS says when it refuses a command."""


def _owned(pointer: Any, dispose: Callable[[Any], None]) -> Any:
    """Free it with its last reference, unless the garbage is collected by another thread.

    The engine crashes when a new thread first calls it, if the environment has grown meanwhile.
    """
    owner = get_ident()
    return _ffi.gc(pointer, lambda old: dispose(old) if get_ident() == owner else None)


class Engine:
    """One instance of OpenDSS, with a circuit of its own."""

    def __init__(self) -> None:
        _lib.DSS_Set_AllowChangeDir(0)  # It holds for the whole process.
        self.context = _owned(_lib.ctx_New(), _lib.ctx_Dispose)
        _lib.ctx_DSS_Start(self.context, 0)
        _lib.ctx_DSS_Set_AllowForms(self.context, 0)
        self._error = _lib.ctx_Error_Get_NumberPtr(self.context)
        self.classes = set(_texts(partial(_lib.ctx_DSS_Get_Classes, self.context)))
        self.verbs, self.options = self._words("Command"), self._words("Option")

    def _words(self, kind: str) -> list[str]:
        count = getattr(_lib, f"ctx_DSS_Executive_Get_Num{kind}s")(self.context)
        word = getattr(_lib, f"ctx_DSS_Executive_Get_{kind}")
        return [name for i in range(count) for name in _decoded([word(self.context, i + 1)])]

    def send(self, command: str) -> None:
        """Run one command, or raise `EngineError`."""
        _lib.ctx_Text_Set_Command(self.context, command.encode(errors="replace"))
        if self._error[0]:
            self._fail()

    def build_admittances(self) -> None:
        """Work out every element's matrices, which solves nothing, or raise `EngineError`."""
        _lib.ctx_Solution_BuildYMatrix(self.context, _SERIES_ONLY, 0)
        if self._error[0]:
            self._fail()

    def _fail(self) -> None:
        self._error[0] = 0
        said = _ffi.string(_lib.ctx_Error_Get_Description(self.context))
        raise EngineError(" ".join(said.decode(errors="replace").split())[:300].rstrip("."))

    def has_circuit(self) -> bool:
        """Whether a circuit has been defined."""
        return _lib.ctx_DSS_Get_NumCircuits(self.context) > 0


@cache
def _probe() -> Engine:
    engine = Engine()
    engine.send("new circuit.probe")
    return engine


@cache
def property_names(kind: str) -> list[str]:
    """Return a class's properties in the engine's order, which values with no name follow."""
    with suppress(EngineError):  # A control has nothing to control, but is created.
        _probe().send(f"new {kind}.probe")
    return _texts(partial(_lib.ctx_DSSElement_Get_AllPropertyNames, _probe().context))


class Elements:
    """All the elements of one class, disabled ones too. Every text is in lower case."""

    def __init__(self, engine: Engine, kind: str) -> None:
        self.kind, self._engine = kind, engine
        pointer, size = _ffi.new("void***"), _ffi.new("int32_t[4]")
        _lib.Batch_CreateByClassS(engine.context, pointer, size, kind.encode())
        self._batch, self._size = _owned(pointer[0], _lib.Batch_Dispose), size[0]
        self._handles = _ffi.unpack(self._batch, self._size) if self._size else []
        self.names = _decoded(list(map(_lib.Obj_GetName, self._handles)))

    @cached_property
    def _index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(property_names(self.kind), 1)}

    def floats(self, name: str) -> list[float]:
        """Return a real property of each element."""
        return _array("double", _lib.Batch_GetFloat64S, *self._of(name))

    def integers(self, name: str) -> list[int]:
        """Return a whole, yes-or-no or coded property of each element."""
        return _array("int32_t", _lib.Batch_GetInt32S, *self._of(name))

    def texts(self, name: str) -> list[str]:
        """Return a bus, or the name of another object, for each element."""
        return _texts(_lib.Batch_GetStringS, *self._of(name))

    def _of(self, name: str) -> tuple[Any, int, bytes]:
        return self._batch, self._size, name.encode()

    def array(self, element: int, name: str) -> list[float]:
        """Return one element's array, or its matrix row by row."""
        return _array("double", _lib.Obj_GetFloat64Array, self._handles[element], self._index[name])

    def codes(self, element: int, name: str) -> list[int]:
        """Return one element's array of coded values."""
        return _array("int32_t", _lib.Obj_GetInt32Array, self._handles[element], self._index[name])

    def buses(self, element: int) -> list[str]:
        """Return the bus at each terminal of one element, with its nodes."""
        return _texts(_lib.Alt_CE_Get_BusNames, self._handles[element])

    def rank(self, element: int, name: str) -> int:
        """Return when a property was set among the element's others, or 0 if it never was."""
        return _lib.Obj_GetPropSeqPtr(self._handles[element])[self._index[name]]

    def open_terminals(self, element: int, of: Callable[[Any], bool] = all) -> set[int]:
        """Return the terminals, from 0, that have `all` their phases open, or `any`."""
        handle = self._handles[element]
        phases = range(1, _lib.Alt_CE_Get_NumPhases(handle) + 1)
        return {
            terminal
            for terminal in range(_lib.Alt_CE_Get_NumTerminals(handle))
            if of(_lib.Alt_CE_IsOpen(handle, terminal + 1, phase) for phase in phases)
        }


def _texts(getter: Callable[..., None], *after: Any) -> list[str]:
    return _decoded(_array("char*", getter, *after))


def _decoded(pointers: list[Any]) -> list[str]:
    joined = b"\0".join([_ffi.string(pointer) if pointer else b"" for pointer in pointers])
    return joined.decode(errors="replace").lower().split("\0") if pointers else []


def _array(kind: str, getter: Callable[..., None], *after: Any) -> list[Any]:
    pointer, size = _RESULTS[kind]
    size[0] = 0
    getter(pointer, size, *after)
    return _ffi.unpack(pointer[0], size[0]) if size[0] else []
