"""Every text for people goes through `say`, and every language has all of them."""

import pytest

from swopt.language import CATALOGUES, ENGLISH, languages
from swopt.locale.catalogues import faults, matched, source_texts, update
from tests.language.bypasses import bypasses, in_files


@pytest.mark.parametrize("language", [name for name in languages() if name != ENGLISH])
def test_every_text_is_translated_with_its_own_fields(language):
    wanting = faults(matched(CATALOGUES / f"{language}.po", source_texts()))
    assert not wanting, f"Run python -m swopt.locale {language}\n" + "\n".join(wanting)


def test_no_words_for_people_bypass_say():
    found = in_files()
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    "line",
    [
        'raise InputError(f"{path} is empty")',
        'refuse("The plan", problems)',
        'problems.append("no such branch " + name)',
        'table.notes += [f"ignored the key {key}"]',
        '_log.warning("%s is not used", file)',
        'text = f"Feeder {name} has no customers."',
        'text = say("Done") + "!"',
        'text = f"- {say("Done")}"'.replace('"Done"', "'Done'"),
        'text = ", ".join(say("Done") for _ in jobs)',
        'say(f"Feeder {name}")',
        'say("Feeder {name}", feeder=name)',
        'say("It is {state}", state="not met" if missed else "")',
    ],
)
def test_a_bypass_is_found(line):
    assert bypasses(line)


@pytest.mark.parametrize(
    "line",
    [
        '"""A docstring is not for users."""',
        'raise TypeError(f"{value} is not what a caller may give.")',
        'problems += check_number("model.remote_h", value)',
        'raise InputError(say("{path} has no rows.", path=path))',
        'say_count("one tie", "{n:,} ties of {name}", len(ties), name=row["feeder name"])',
    ],
)
def test_proper_code_is_passed(line):
    assert bypasses(line) == []


def test_a_new_language_starts_from_code_pages_and_scripts_and_keeps_its_work(tmp_path):
    source, path = tmp_path / "source", tmp_path / "de.po"
    source.mkdir()
    (source / "a.py").write_text('say_count("{n} tie", "{n} ties", 2)\nsay("Gone")')
    (source / "b.html").write_text('<p>{{ say("DEC {dec:.2f}", dec=1) }}</p>')
    (source / "c.js").write_text('show(`${say("Feeder {name}", { name })}`);')
    assert len(faults(update(path, [source]))) == 4

    text = path.read_text("utf-8")
    for old, new in {
        'Feeder {name}"\nmsgstr ""': 'Feeder {name}"\nmsgstr "Abgang {name}"',
        '2f}"\nmsgstr ""': '2f}"\nmsgstr "DEC {dec:.1f}"',
        '[0] ""\nmsgstr[1] ""': '[0] "ein Ring"\nmsgstr[1] "{n} Ringe"',
    }.items():
        text = text.replace(old, new)
    path.write_text(text, "utf-8")
    (source / "a.py").write_text('say_count("{n} tie", "{n} ties", 2)')
    assert faults(update(path, [source])) == ["source/b.html: other fields: 'DEC {dec:.2f}'"]
    assert "Abgang {name}" in path.read_text("utf-8")
    assert "Gone" not in path.read_text("utf-8")
