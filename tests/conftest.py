import pytest
from hypothesis import HealthCheck, Phase, settings

from qsp_solve.cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    phases=[Phase.explicit, Phase.generate],  # shrinking a slow case takes minutes
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs qsp-solve in an empty folder, and returns its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            # Worker processes take a second to start, and have tests of their own.
            is_serial = arguments[0] == "compare" and not {"--jobs", "--scheduler"} & set(arguments)
            main([*map(str, arguments), *(["--jobs", "1"] if is_serial else [])])
        return (stop.value.code, *capsys.readouterr())

    return run
