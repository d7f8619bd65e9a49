"""Names what a machine lacks for building famcore, before pip fails less clearly."""

import importlib.util
import os
import shlex
import shutil
import sys
import sysconfig
from pathlib import Path

if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        version = sys.version.split()[0]
        sys.exit(f"famcore needs Python 3.11 or later, not {version}. Try make PYTHON=python3.11")
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC"))[0]
    headers = Path(sysconfig.get_path("include"), "Python.h")
    needs = [
        (f"the C compiler {compiler}", "build-essential", shutil.which(compiler)),
        ("Python's C headers", "python3-dev", headers.exists()),
        ("Python's venv module", "python3-venv", importlib.util.find_spec("ensurepip")),
    ]
    missing = {name: package for name, package, found in needs if not found}
    if missing:
        sys.exit(
            f"Building famcore needs {' and '.join(missing)}.\n"
            f"On Debian and Ubuntu: sudo apt-get install {' '.join(missing.values())}"
        )
