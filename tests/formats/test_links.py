"""Fuse links: their names, and the table that says which are selective."""

import pytest

from swopt.formats.native.links import K_LINKS, read_links
from swopt.network.fuse_link import parse_link
from swopt.settings import FuseLink
from tests.formats.samples import refusal, save_text

TABLE = """link,rating_a,melt_a,under_10K,under_15K,under_25K
6K,6,72,190,510,840
10K,10,128,,300,840
15K,15,215,,,430
25K,25,350,,,
"""


@pytest.mark.parametrize(
    ("text", "link"),
    [("15K", (15, "K")), (" 0,5 h", (0.5, "H")), ("100t", (100, "T")), ("40QA", (40, "QA"))]
    + [(text, None) for text in ("15X", "15", "K", "0K", "LAM", "-6K", "")],
)
def test_a_name_gives_the_rating_and_the_speed(text, link):
    assert parse_link(text) == link


def test_the_k_links_are_shipped():
    links = read_links(K_LINKS)
    names = [link.name for link in links]
    assert (names[0], names[-1], len(names)) == ("6K", "200K", 15)
    assert links[names.index("15K")].selective_a[names.index("25K")] == 430


def test_a_table_in_portuguese_with_its_columns_in_any_order(tmp_path):
    text = "Elo;sob 15K (kA);Corrente de fusão (A);Corrente nominal\n6 k;0,51;72;6\n15k;;215;15\n"
    assert read_links(save_text(tmp_path / "elos.csv", text)) == (
        FuseLink("6K", 6, 72, (0, 510)),
        FuseLink("15K", 15, 215, (0, 0)),
    )


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("15K,15", "15X,15", 4, "'15X'"),
        ("15K,15", "15K,16", 4, "not the rating of a 15K"),
        ("15K,15,215", "15K,15,120", 4, "melt_a is 120"),
        ("25K,25,350", "8K,8,350", 5, "rating_a is 8"),
        ("6K,6,72", "6K,6,5", 2, "no more than rating_a"),
        ("190,510,840", "190,510,500", 2, "never falling to the right"),
        (",300,840", ",300,", 3, "never falling to the right"),
        (",300,840", ",600,840", 3, "never rising downward"),
        ("215,,,430", "215,,100,430", 4, "only under a larger one"),
        ("190", "-190", 2, "give amperes"),
        ("128", "", 3, "melt_a is blank"),
    ],
)
def test_a_table_out_of_order_is_refused_with_its_row(tmp_path, old, new, line, cause):
    message = refusal(read_links, save_text(tmp_path / "links.csv", TABLE.replace(old, new)))
    assert any(f"links.csv line {line}:" in one and cause in one for one in message.splitlines())


def test_too_many_links_are_refused(tmp_path):
    rows = "".join(f"{amperes}K,{amperes},{12 * amperes}\n" for amperes in range(1, 64))
    path = save_text(tmp_path / "links.csv", "link,rating_a,melt_a\n" + rows)
    assert "63 links; give 1 to 62" in refusal(read_links, path)
