"""Installed outside the checkout, the command serves the styled page."""

import os
import re
import shutil
import site
import subprocess
import sys

import pytest

from tests.support import ROOT, SMALL, Client, daemon, free_port, program


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy_serves_the_dashboard(route, tmp_path):
    source, target, git = tmp_path / "source", tmp_path / "installed", program("git")
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "tests"))
    pip = [sys.executable, "-m", "pip", "--quiet"]
    offline = ["--no-deps", "--no-build-isolation", "--no-index"]
    if route == "wheel":
        subprocess.run([*pip, "wheel", *offline, "--wheel-dir", tmp_path, source], check=True)
        (package,) = tmp_path.glob("*.whl")
    else:
        for words in ("init -q", "add .", "-c user.name=test -c user.email=test@example.org commit -qm copy"):
            subprocess.run([git, *words.split()], cwd=source, check=True)
        package = f"git+{source.as_uri()}"
    subprocess.run([*pip, "install", *offline, "--target", target, package], check=True)
    shutil.rmtree(source)

    # -S leaves out the checkout's editable install; the dependencies come in through the path.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(target), *site.getsitepackages()])}
    port = free_port()
    with daemon([sys.executable, "-S", target / "bin/cqdash", "--port", port], port, cwd=tmp_path, env=environment):
        client = Client(f"http://127.0.0.1:{port}")
        assets = re.findall(r'"(/assets/[^"?]+)', client.request("/")[1].decode())
        assert {name.rpartition("/")[2] for name in assets} == {path.name for path in (ROOT / "assets").iterdir()}
        assert all(client.request(name)[0] == 200 for name in assets)
        assert client.watch("new user", SMALL).startswith("All four recovered")
        assert "redirect" in client.ask("new user", "", "learn/noise")
