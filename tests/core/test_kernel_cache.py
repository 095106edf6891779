import os
import subprocess
import sys

from support import write

CALLEE = "from linkwright import routine\nOFFSET = {}\n@routine\ndef inner():\n    return {}\n"
CALLER = """from linkwright import kernel
from callee import OFFSET, inner
@kernel
def outer():
    return inner() + OFFSET
print(outer())
"""


def run(folder, cache):
    environment = os.environ | {"LINKWRIGHT_CACHE": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run(
        [sys.executable, "caller.py"], cwd=folder, env=environment, capture_output=True, text=True, check=True
    )
    return int(done.stdout), "Compiling" in done.stderr


def test_the_cache_is_reused_until_a_callee_in_another_file_changes(tmp_path):
    write(tmp_path / "caller.py", CALLER)
    write(tmp_path / "callee.py", CALLEE.format(10, 1))
    assert [run(tmp_path, tmp_path / "cache") for _ in range(2)] == [(11, True), (11, False)]
    write(tmp_path / "callee.py", CALLEE.format(10, 2))
    assert run(tmp_path, tmp_path / "cache") == (12, True)


def test_with_no_writable_cache_kernels_still_run(tmp_path):
    write(tmp_path / "caller.py", CALLER)
    assert run(tmp_path, write(tmp_path / "callee.py", CALLEE.format(10, 1)) / "below-a-file") == (11, True)
