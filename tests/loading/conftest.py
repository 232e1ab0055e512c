import pytest

STEEL = {"youngs_modulus": 2e5, "ultimate_strength": 600, "fatigue_strength": 150, "knee_cycles": 1e6, "slope": 5}


@pytest.fixture
def spectrum(cli, tmp_path):
    """Runs the command on a file's text or bytes, with a steel on which N = 1e6 (150 / equivalent)^5."""
    steel = tmp_path / "steel.toml"
    steel.write_text('format = 1\nname = "steel"\n' + "".join(f"{key} = {value}\n" for key, value in STEEL.items()))

    def run(text, *options):
        (tmp_path / "load.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return cli("spectrum", tmp_path / "load.csv", "--material", steel, "--damage", "miner", "--json", *options)

    return run
