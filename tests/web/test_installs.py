"""A wheel and a git install, each in an environment of its own outside the checkout."""

import io
import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pandas as pd
import pytest

from benchmarks.visitor import Visitor
from qvar_core import run
from qvar_core.analyses import find_analysis
from qvar_web.ui.catalog import all_pages
from tests.web.servers import Server

CHECKOUT = Path(__file__).parents[2]


def output(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def install(source, folder, is_fresh):
    """The path of its `qvar`. Unless it is fresh, it borrows the dependencies installed here."""
    venv.create(folder / "env", symlinks=True)
    target = f"git+{CHECKOUT.as_uri()}"
    if source == "wheel":
        output(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", folder, CHECKOUT)
        [target] = folder.glob("*.whl")
    pip = [sys.executable, "-m", "pip", "--python", folder / "env/bin/python", "install"]
    output(*pip, *([] if is_fresh else ["--no-deps", "--no-compile"]), target)
    [packages] = (folder / "env").glob("lib/python*/site-packages")
    if not is_fresh:
        (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    assert not [
        name for name in ("app.py", "pages", "assets", "tests") if (packages / name).exists()
    ]
    return folder / "env/bin/qvar"


@pytest.mark.parametrize("source", ["wheel", "git"])
@pytest.mark.parametrize("is_fresh", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_an_install_runs_and_serves_from_the_users_own_folder(source, is_fresh, tmp_path):
    qvar, user = install(source, tmp_path, is_fresh), tmp_path / "user"
    env = {"HOME": str(user), "PATH": os.defpath, "QVAR_PRECOMPUTE": "0"}
    keys = {} if is_fresh else find_analysis("responses").rehearsal
    words = [f"{key}={text}" for key, text in keys.items()]
    printed = output(qvar, "run", "responses", *words, env=env, cwd=tmp_path)
    expected = run("responses", **keys).tables["quantiles"]
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(printed)), expected, rtol=1e-9)

    server = Server(tmp_path / "state", command=[qvar], env=env)
    try:
        visitor = Visitor(server.address)
        for name, page in all_pages().items():
            assert visitor.look(f"/{name}")["title"].startswith(page.label)
        for asset in (CHECKOUT / "assets").glob("*.*"):
            assert visitor.get(f"/assets/{asset.name}").content
        visitor.order(visitor.look("/data")["wanted"])
        assert visitor.wait()["state"] == "done"
        assert visitor.look("/data")["complete"]
    finally:
        server.stop()
    assert len(list(user.rglob("disaster-qvar/results/*.result"))) == 1
