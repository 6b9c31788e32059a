from config.embedded import server


def installed(folder, version, programs=server.PROGRAMS):
    folder.mkdir()
    for name in programs:
        (folder / name).write_text(f"#!/bin/sh\necho '{name} (PostgreSQL) {version}'\n")
        (folder / name).chmod(0o700)
    return folder


def test_the_machines_own_postgresql_is_taken_only_if_whole_and_of_the_version_that_wrote_the_data(
    tmp_path, monkeypatch
):
    unfit = [
        installed(tmp_path / "older", "15.18"),
        installed(tmp_path / "newer", "19.1"),
        installed(tmp_path / "client", "18.6", ["psql", "pg_dump"]),
    ]
    fit = installed(tmp_path / "fit", "18.6 (Debian 18.6-1)")
    monkeypatch.setenv("PATH", ":".join(map(str, [*unfit, fit])))
    assert server.binaries.__wrapped__() == fit
    monkeypatch.setenv("PATH", ":".join(map(str, unfit)))
    assert tmp_path not in server.binaries.__wrapped__().parents
