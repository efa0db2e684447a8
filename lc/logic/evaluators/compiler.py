"""Building `compiled.c`, here or for a bundle's hosts."""

import hashlib
import os
import shlex
import shutil
import struct
import subprocess
import tempfile
from pathlib import Path

SOURCE = Path(__file__).with_name("compiled.c")
# It calls no library, so it runs whatever C library a host has.
_OPTIONS = ("-std=c99", "-O2", "-shared", "-fPIC", "-ffreestanding", "-nostdlib", "-fno-stack-protector")
_ELF_MACHINES = {"x86_64": 62, "aarch64": 183}


class CompilerError(Exception):
    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy


def library_name(machine: str) -> str:
    """So that one for another machine, or from another release, is never loaded."""
    return f"evaluator-{machine}-{hashlib.sha256(SOURCE.read_bytes()).hexdigest()[:12]}.so"


def find_compiler() -> str | None:
    return next(filter(shutil.which, ("cc", "gcc", "clang")), None)


def build_library(machine: str) -> bytes:
    is_ours = machine == os.uname().machine
    usual = (find_compiler() or "cc") if is_ours else f"{machine}-linux-gnu-gcc"
    try:
        compiler = shlex.split(os.environ.get("CC", "")) or [usual]
    except ValueError as error:
        raise CompilerError(f"CC is not a command ({error})", "Mend its quotes, or unset it.") from None
    remedy = f"Install {'gcc' if is_ours else usual}, name a compiler in CC, or choose another evaluator."
    with tempfile.TemporaryDirectory() as folder:
        command = [*compiler, *_OPTIONS, "-o", str(out := Path(folder, "evaluator.so")), str(SOURCE)]
        try:
            done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
        except OSError:
            raise CompilerError(f"there is no C compiler '{compiler[0]}'", remedy) from None
        if done.returncode or not out.exists():
            why = (done.stderr.strip().splitlines() or ["it wrote nothing"])[0]
            raise CompilerError(f"the C compiler '{compiler[0]}' has failed ({why})", remedy)
        library = out.read_bytes()
    if machine in _ELF_MACHINES and library[18:20] != struct.pack("<H", _ELF_MACHINES[machine]):
        raise CompilerError(f"the C compiler '{compiler[0]}' does not build for {machine}", remedy)
    return library
