"""Write a small BDGD. Feeders A, B and C run east in rows, 100 m between poles.

A  a0 -- a1 -S- a2 -- a3        S is a remote switch, F a fuse
    '-F- a4 -- a5     |
B  b0 -- b1 ------- b2 (T1)     T1 is B's open switch, with a loose end on a3's pole
         (T2)                   T2 is C's open switch, which names b1
C  c0 -- c1
D  d0 -- d1                     far away
"""

import struct
import warnings

import numpy as np
import pytest

POLES = {
    "a0": (0, 0), "a1": (1, 0), "a2": (1, 0), "a3": (3, 0), "a4": (0, 0), "a5": (0, 1),
    "b0": (0, -1), "b1": (1, -1), "b2": (3, 0), "c0": (0, -2), "c1": (1, -1),
    "d0": (50, 50), "d1": (51, 50),
}  # fmt: skip


def point(node):
    east, north = POLES[node]
    return -52 + east / 1000, -28 + north / 1000


def segment(name, a, b, metres, drawn_from=None):
    # As in real files, PAC_1 is downstream and the geometry starts at PAC_2.
    shape = struct.pack("<BII4d", 1, 2, 2, *point(drawn_from or a), *point(b))
    return {"COD_ID": name, "CTMT": b[0].upper(), "PAC_1": b, "PAC_2": a, "COMP": float(metres),
            "TIP_CND": "k", "shape": shape}  # fmt: skip


def switch(name, a, b, kind, state="F", **columns):
    return {"COD_ID": name, "CTMT": a[0].upper(), "PAC_1": a, "PAC_2": b, "TIP_UNID": kind,
            "P_N_OPE": state, "TLCD": 0, "COR_NOM": "27", "SIT_ATIV": "AT", "CAP_ELO": "",
            "shape": struct.pack("<BI2d", 1, 1, *point(a))} | columns  # fmt: skip


def customer(name, feeder, kw, dic_h, fic, state="AT", **link):
    year = {"ENE": kw * 8760, "DIC": dic_h, "FIC": fic}
    months = {f"{key}_{m:02}": value / 12 for key, value in year.items() for m in range(1, 13)}
    return {"COD_ID": name, "CTMT": feeder, "SIT_ATIV": state, **link, **months}


def layers():
    transformers = {"tA": "a3", "tA5": "a5", "tB": "b1", "tC": "c1", "tD": "d1"}
    return {
        "CTMT": [
            {"COD_ID": f, "NOME": f"Name {f}", "PAC_INI": f"{f.lower()}0", "TEN_NOM": "49"}
            for f in "ABCD"
        ],
        "SEGCON": [{"COD_ID": "k", "CNOM": 130.0, "CMAX": 156.0}],
        "SSDMT": [
            segment("1", "a0", "a1", 100), segment("2", "a2", "a3", 200),
            segment("3", "a4", "a5", 100), segment("4", "b0", "b1", 100),
            segment("5", "b1", "b2", 250), segment("6", "c0", "c1", 150),
            segment("7", "d0", "d1", 100),
        ],
        "UNSEMT": [
            switch("S", "a1", "a2", "19", TLCD=1), switch("F", "a0", "a4", "22", COR_NOM="12"),
            switch("T1", "b2", "loose", "19", "A"), switch("T2", "c1", "b1", "19", "A"),
        ],
        "UNTRMT": [
            {"COD_ID": name, "CTMT": node[0].upper(), "PAC_1": node}
            for name, node in transformers.items()
        ],
        "UCBT_tab": [
            customer("u1", "A", 10, 2, 1, UNI_TR_MT="tA"),
            customer("u1", "D", 2, 1, 2, "DS", UNI_TR_MT="tD"),
            customer("u2", "A", 6, 6, 3, UNI_TR_MT="tA5"),
            customer("gone", "A", 50, 9, 9, "DS", UNI_TR_MT="tA"),
            *(customer(f"u{f}", f, 30, 0, 0, UNI_TR_MT=f"t{f}") for f in "BCD"),
        ],
        "UCMT_tab": [customer("m1", "A", 60, 3, 0, PAC="a1")],
    }  # fmt: skip


def write(path, tables):
    raw = pytest.importorskip("pyogrio.raw")
    for layer, rows in tables.items():
        fields = [field for field in rows[0] if field != "shape"]
        columns = [[row[field] for row in rows] for field in fields]
        kinds = {str: object, int: np.int32, float: float}
        drawn = "shape" in rows[0]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            raw.write(
                str(path),
                np.array([row["shape"] for row in rows], dtype=object) if drawn else None,
                [np.array(column, dtype=kinds[type(column[0])]) for column in columns],
                fields,
                layer=layer,
                driver="OpenFileGDB",
                geometry_type=("LineString" if layer == "SSDMT" else "Point") if drawn else None,
                crs="EPSG:4674" if drawn else None,
            )
    return path
