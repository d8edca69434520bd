"""The built wheel holds the whole package, and runs away from the checkout."""

import os
import subprocess
import sys
import zipfile

from support import ROOT


def test_the_wheel_runs_the_main_job(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    files = [*ROOT.glob("lexverify/**/*.py"), *ROOT.glob("lexverify/**/*.fair")]
    sources = {path.relative_to(ROOT).as_posix() for path in files}
    assert packed == sources | {"lexverify/py.typed"}
    script = "import lexverify as lv; print(lv.__file__, lv.solve([[1, 2], [2, 1]]).answer)"
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
    )
    assert done.stdout == f"{tmp_path / 'site/lexverify/__init__.py'} yes\n"
