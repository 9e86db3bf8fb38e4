"""Installing Part4 outside the checkout, with no network."""

import subprocess
import sys
import sysconfig
import venv

from tests.support.files import ROOT


def from_wheel(folder):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True)
    return _install(folder, next(folder.glob("*.whl")))


def from_git(folder):
    return _install(folder, f"git+{ROOT.as_uri()}")


def _install(folder, what):
    """Returns the folder of its programs. The libraries are borrowed from this environment, which lacks Part4."""
    venv.create(folder / "env")
    next(folder.glob("env/lib/*/site-packages")).joinpath("libraries.pth").write_text(sysconfig.get_path("purelib"))
    python = folder / "env/bin/python"
    subprocess.run(
        [python, "-m", "pip", "install", "-q", "--no-deps", "--no-index", "--no-build-isolation", what],
        cwd=folder,
        check=True,
    )
    return python.parent
