from mutants import MUTANTS, ROOT


def test_every_mutant_still_fits_the_source():
    assert [name for name, file, old, _ in MUTANTS if (ROOT / file).read_text().count(old) != 1] == []
