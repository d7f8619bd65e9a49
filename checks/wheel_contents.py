"""Fails unless a wheel holds exactly the package: python checks/wheel_contents.py WHEEL."""

import sys
import zipfile
from pathlib import Path

SOURCE = Path(__file__).parents[1] / "src"
NOT_SHIPPED = {".pxd", ".pxi", ".pyc", ".so", ".pyd"}


def expected_files() -> set[str]:
    """A binding stands for the extension that is compiled from it."""
    return {
        path.relative_to(SOURCE).as_posix()
        for path in (SOURCE / "famcore").rglob("*")
        if path.is_file() and path.suffix not in NOT_SHIPPED
    }


def shipped_files(wheel: Path) -> set[str]:
    with zipfile.ZipFile(wheel) as archive:
        names = [name for name in archive.namelist() if not name.endswith("/")]
    return {
        name.partition(".")[0] + ".pyx" if name.endswith((".so", ".pyd")) else name
        for name in names
        if ".dist-info/" not in name
    }


if __name__ == "__main__":
    expected, shipped = expected_files(), shipped_files(Path(sys.argv[1]))
    if expected != shipped:
        missing, unwanted = sorted(expected - shipped), sorted(shipped - expected)
        sys.exit(f"the wheel lacks {missing}, and should not have {unwanted}")
    print(f"the wheel has all {len(expected)} files of the package, and no others")
