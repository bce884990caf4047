"""Kernels that start with the usual packages loaded, since loading them is a quarter of a run.

One parent process, this module run as a program, imports them and runs no notebook. Each kernel is
a fork of it, so it is as clean as a new one. Forking is safe on Linux alone.

Jupyter Book uses them too, if its environment has JUPYTER_DEFAULT_PROVISIONER_NAME=tranchelab-fork.
"""

import atexit
import gc
import json
import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any

from jupyter_client.provisioning.local_provisioner import LocalProvisioner

SETTINGS = {
    # With a kernel on each core, more threads only get in each other's way.
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    # Whether a progress bar appears depends on the machine, so none may be stored.
    "TQDM_DISABLE": "1",
    # A kernel chooses this for itself, but only if Matplotlib has not been imported yet.
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    # The debugger is never used here, and would warn of its limits.
    "PYDEVD_DISABLE_FILE_VALIDATION": "1",
}
"""The environment of every kernel. Packages read it as they are imported."""
PACKAGES = ("ipykernel.debugger", "matplotlib.pyplot", "scipy.integrate", "scipy.stats")
_asking = threading.Lock()


@dataclass(frozen=True)
class _Fork:
    """What Jupyter needs of a process that is not its own child."""

    pid: int
    stdin = stdout = stderr = None

    def poll(self) -> int | None:
        return None if os.path.exists(f"/proc/{self.pid}") else 0

    wait = poll

    def send_signal(self, number: int) -> None:
        with suppress(ProcessLookupError):
            os.kill(self.pid, number)


@cache
def _parent() -> Any:
    command, pipe, env = [sys.executable, "-m", __name__], subprocess.PIPE, os.environ | SETTINGS
    parent = subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=env)
    atexit.register(parent.communicate)  # This ends its input, which stops it.
    return parent


class ForkedKernels(LocalProvisioner):
    """Tell a kernel manager to ask the parent for its kernel."""

    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        folder = os.path.abspath(options.get("cwd") or ".")
        request = [cmd[cmd.index("-f") :], folder, options["env"] | SETTINGS]
        with _asking:
            print(json.dumps(request), file=_parent().stdin, flush=True)
            answer = _parent().stdout.readline()
        if not answer:
            raise RuntimeError("the kernels' parent process has stopped; its error is above")
        self.pid = self.pgid = int(answer)
        self.process = _Fork(self.pid)  # type: ignore[assignment]
        return self.connection_info


def _reap(*_: object) -> None:
    """Collect the kernels that have ended, or they would still seem to be running."""
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _serve() -> None:
    """Fork a kernel for each line of input, and answer with its process id."""
    from ipykernel.kernelapp import IPKernelApp

    for package in PACKAGES:
        import_module(package)
    gc.freeze()  # Or each fork would copy the memory that its collector visits.
    signal.signal(signal.SIGCHLD, _reap)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the runner to handle.
    for line in sys.stdin:
        if pid := os.fork():
            print(pid, flush=True)
            continue
        arguments, folder, environment = json.loads(line)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        os.setsid()
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        IPKernelApp.launch_instance(arguments, parent_handle=os.getppid())
        return


if __name__ == "__main__":
    _serve()
