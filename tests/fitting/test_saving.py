"""`fit -o` replaces only its own work, and writes all of its files or none."""

import errno
from pathlib import Path

import pytest

from tests.fitting.samples import walker_tests, write_csv


@pytest.fixture
def fit(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_csv(tmp_path / "tests.csv", walker_tests(sd=0.1))
    return lambda criterion, *more: cli("fit", "tests.csv", "--criterion", criterion, "-o", "alloy.toml", *more)


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: "format = 1\nfatigue_strength = 150\nknee_cycles = 1e6\nslope = 5\n",
        lambda text: text.replace("[[data]]", "[[data]]\nultimate_strength = 1200"),
        lambda text: text + "# Checked against report 12.\n",
        lambda text: "not a material",
    ],
)
def test_a_persons_work_is_never_replaced(fit, edit):
    path = Path("alloy.toml")
    assert fit("swt", "--no-pictures").status == 0
    path.write_text(text := edit(path.read_text()))
    outcome = fit("walker")
    assert (outcome.status, "is not replaced" in outcome.err) == (2, True)
    assert (path.read_text(), Path("alloy.png").exists()) == (text, False)


def test_an_unedited_fit_is_replaced_whatever_its_line_ends(fit):
    path = Path("alloy.toml")
    fit("swt", "--no-pictures")
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert fit("walker", "--no-pictures").status == 0
    assert "gamma" in path.read_text()


@pytest.mark.parametrize("suffix", [".svg", ".toml"])
def test_a_full_disk_leaves_every_file_as_it_was(fit, monkeypatch, suffix):
    def files():
        return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}

    def write_bytes(path, data, write=Path.write_bytes):
        if path.suffix == suffix:
            write(path, data[:10])
            raise OSError(errno.ENOSPC, "No space left on device")
        write(path, data)

    fit("swt", "--no-pictures")
    before = files()
    monkeypatch.setattr(Path, "write_bytes", write_bytes)
    outcome = fit("walker", "--picture", "pictures/alloy.svg")
    assert (outcome.status, "No space left" in outcome.err, files()) == (2, True, before)
