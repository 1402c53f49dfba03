"""The Java processes of a local Solr: starting them, knowing them again, and ending them."""

import os
import socket
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import psutil

from ..errors import BibdexError
from .jars import LAUNCHER, class_path, find_java

HOST = "127.0.0.1"
_SECONDS_TO_CLOSE = 60


class PortInUseError(BibdexError):
    pass


class JavaProcess:
    """One node, or ZooKeeper. Its log and the file with its process id lie in its folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.log_file = folder / "console.log"
        self._pid_file = folder / "process.pid"
        self._mark = f"-Dbibdex.folder={folder}"

    def start(
        self,
        solr_version: str,
        main_class: str,
        arguments: list[str],
        properties: dict[str, object],
    ) -> None:
        java = find_java()
        properties = {"log4j2.configurationFile": LAUNCHER / "log4j2.properties", **properties}
        options = [f"-D{name}={value}" for name, value in properties.items()]
        options += os.environ.get("BIBDEX_JAVA_OPTIONS", "-Xmx1g").split()
        options += ["-cp", class_path(java, solr_version)]
        command = [str(java), self._mark, *options, main_class, *arguments]
        self.folder.mkdir(parents=True, exist_ok=True)
        with self.log_file.open("wb") as log:
            process = psutil.Popen(
                command,
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self._pid_file.write_text(str(process.pid))

    def find(self) -> psutil.Process | None:
        """Return the process if it is running. Its id may since have gone to a stranger."""
        with suppress(OSError, ValueError, psutil.Error):
            process = psutil.Process(int(self._pid_file.read_text()))
            if self._mark in process.cmdline():
                return process
        return None

    def check_alive(self) -> None:
        if not self.find():
            ending = self.log_file.read_text(errors="replace").strip().splitlines()[:3]
            raise BibdexError(
                f"Solr failed to start; see {self.log_file}. {' '.join(ending)[:400]}"
            )


def end(processes: list[JavaProcess]) -> None:
    """Ask the processes to close, together, and wait until they have."""
    for each in processes:
        if process := each.find():
            with suppress(psutil.NoSuchProcess):
                process.terminate()
    deadline = time.monotonic() + _SECONDS_TO_CLOSE
    for each in processes:
        while process := each.find():
            if time.monotonic() > deadline:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            time.sleep(0.05)


def free_port(wanted: int = 0) -> int | None:
    """Return the wanted port if nothing listens on it; for 0, any free one."""
    with socket.socket() as trial:
        if os.name == "posix":  # a port that has only just been closed is free
            trial.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            trial.bind((HOST, wanted))
        except OSError:
            return None
        return int(trial.getsockname()[1])


def claim_port(port: int) -> int:
    if free := free_port(port):
        return free
    raise PortInUseError(f"port {port} is in use: choose another with --port, or 0 for any")
