"""A Jupyter kernel in a scratch folder, watched for time and memory."""

import ast
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from queue import Empty
from typing import Any

import psutil
from jupyter_client.manager import KernelManager

from .files import MB, write
from .repairs import PARSING
from .sandbox import Sandbox, environment

CLOCK_FACTOR = 5  # a cell that sleeps, or waits for a busy machine, gets this many times as long
MAX_TEXT = 10_000  # characters kept of a cell's output
MAX_PICTURES = 2 * MB  # and bytes of its pictures
MAX_WRITE = 256 * MB  # the largest file that student code may write, on Linux

_JUDGE = "_fftlib_judge"
_INSTALL_JUDGE = (
    f"exec({Path(__file__).with_name('judge.py').read_text(encoding='utf-8')!r}, vars(__import__("
    f"'sys').modules.setdefault({_JUDGE!r}, __import__('types').ModuleType({_JUDGE!r}))))"
)


@dataclass(frozen=True)
class Limits:
    """What a student's code may use."""

    seconds: float = 20  # of processor time, for one cell
    megabytes: int = 1024
    sandbox: Sandbox | None = None


class Stopped(Exception):
    """The instructor interrupted the run."""


class Fatal(Exception):
    """The kernel is lost, for the reason that `status` names."""

    def __init__(self, status: str, reason: str) -> None:
        super().__init__(reason)
        self.status = status


@dataclass
class Run:
    """What a cell did. Each output is a kind ("text", "error" or "image/png") and its content."""

    outputs: list[list[str]] = field(default_factory=list)
    reply: dict[str, Any] = field(default_factory=dict)
    went_on: bool = False  # it defined something below a line that failed

    def keep(self, kind: str, content: str) -> None:
        """Add an output, or as much of it as there is room for."""
        is_picture = kind == "image/png"
        used = sum(len(old) for k, old in self.outputs if (k == "image/png") == is_picture)
        if is_picture:
            if used + len(content) <= MAX_PICTURES:
                self.outputs.append([kind, content])
        elif content and used < MAX_TEXT:
            if used + len(content) >= MAX_TEXT:
                content = content[: MAX_TEXT - used] + "\n[the rest is left out]"
            if self.outputs and self.outputs[-1][0] == kind:
                self.outputs[-1][1] += content
            else:
                self.outputs.append([kind, content])


class _Manager(KernelManager):
    wrapper: tuple[str, ...] = ()

    def format_kernel_cmd(self, extra_arguments: list[str] | None = None) -> list[str]:
        """Always this Python, whatever kernels are installed."""
        options = ["-f", self.connection_file, "--HistoryManager.enabled=False"]
        return [*self.wrapper, sys.executable, "-m", "ipykernel_launcher", *options]


class Kernel:
    """One kernel, with the judge installed. Close it when done."""

    def __init__(self, data: dict[str, bytes], limits: Limits, stop: threading.Event) -> None:
        self.limits, self.stop = limits, stop
        # A socket's path has about 100 bytes.
        short = "/tmp" if os.name == "posix" and len(tempfile.gettempdir()) > 70 else None
        self.scratch = tempfile.TemporaryDirectory(
            prefix="grade-", dir=short, ignore_cleanup_errors=True
        )
        home = Path(self.scratch.name).resolve()
        self.manager = _Manager(connection_file=str(home / "kernel.json"))
        if os.name == "posix":
            self.manager.transport, self.manager.ip = "ipc", str(home / "ipc")
        self.client: Any = None
        self.family: list[psutil.Process] = []
        try:
            self._start(home, data)
        except BaseException:
            self.close()
            raise

    def _start(self, home: Path, data: dict[str, bytes]) -> None:
        (home / "work").mkdir()
        for name, content in data.items():
            write(home / "work" / name, content)
        env, quiet = environment(home), subprocess.DEVNULL
        if self.limits.sandbox:
            self.manager.wrapper = self.limits.sandbox.wrapper(home)
        self.manager.start_kernel(cwd=str(home / "work"), env=env, stdout=quiet, stderr=quiet)
        self.family = [psutil.Process(self.manager.provisioner.pid)]  # type: ignore[union-attr]
        self.client = self.manager.client()
        self.client.start_channels(stdin=False, hb=False, control=False)
        self.client.wait_for_ready(timeout=120)
        self.family += self.family[0].children(recursive=True)
        self.run(_INSTALL_JUDGE, seconds=60, silent=True)
        most = 2 * self.limits.megabytes * MB + 512 * MB
        self.judge("install", str(most), str(MAX_WRITE), seconds=60)

    def judge(self, function: str, *arguments: str, seconds: float) -> dict[str, Any]:
        """Call a function of judge.py. Nothing that is printed can pass for its answer."""
        call = f"__import__({_JUDGE!r}).{function}(*{arguments!r})"
        run = self.run("", seconds, silent=True, user_expressions={"answer": call})
        try:
            text = run.reply["user_expressions"]["answer"]["data"]["text/plain"]
            with PARSING:
                return dict(json.loads(ast.literal_eval(text)))
        except (KeyError, TypeError, ValueError, SyntaxError) as error:
            raise Fatal("dead_kernel", "the kernel could no longer run a check") from error

    def run(self, code: str, seconds: float, **options: Any) -> Run:
        """Run a cell to its end, or raise Fatal."""
        run = Run()
        started, used, watched = time.monotonic(), self.usage()[0], time.monotonic()
        request = self.client.execute(code, allow_stdin=False, stop_on_error=False, **options)
        idle = False
        while not (idle and run.reply):
            with suppress(Empty):
                channel = self.client.shell_channel if idle else self.client.iopub_channel
                message = channel.get_msg(timeout=0.1)
                if message["parent_header"].get("msg_id") == request:
                    idle |= _take(run, message["msg_type"], message["content"])
            if self.stop.is_set():
                raise Stopped
            if time.monotonic() - watched >= 0.1:
                watched = time.monotonic()
                self._watch(seconds, used, watched - started)
        if any(item.get("source") == "ask_exit" for item in run.reply.get("payload", [])):
            raise Fatal("dead_kernel", "it shut the kernel down")
        if run.reply.get("ename", "").endswith("MemoryError"):
            raise self.out_of_memory()
        if self.usage()[1] > self.limits.megabytes * MB:  # or the next cell would take the blame
            raise self.out_of_memory()
        return run

    def out_of_memory(self) -> Fatal:
        """The error for a cell that wants too much."""
        return Fatal("out_of_memory", f"it needed more than {self.limits.megabytes} MB of memory")

    def _watch(self, seconds: float, used_before: float, elapsed: float) -> None:
        if not self.manager.is_alive():
            raise Fatal("dead_kernel", "the kernel died while it ran")
        with suppress(psutil.Error):
            self.family[1:] = self.family[0].children(recursive=True)
        used, memory = self.usage()
        if memory > self.limits.megabytes * MB:
            raise self.out_of_memory()
        if used - used_before > seconds or elapsed > CLOCK_FACTOR * seconds:
            raise Fatal("timeout", f"it ran past the limit of {seconds:g} s")

    def usage(self) -> tuple[float, int]:
        """The processor seconds and the bytes of memory of the kernel and all that it started."""
        seconds, memory = 0.0, 0
        for process in self.family:
            with suppress(psutil.Error):
                seconds += sum(process.cpu_times()[:2])
                memory += process.memory_info().rss
        return seconds, memory

    def close(self) -> None:
        """End the kernel and whatever it started, and delete its folder."""
        with suppress(psutil.Error, IndexError):
            self.family += self.family[0].children(recursive=True)
        for process in self.family[1:]:
            with suppress(psutil.Error):
                process.kill()
        if self.client:
            for channel in (self.client.shell_channel, self.client.iopub_channel):
                channel.stop()
            self.client.context.destroy(linger=0)
        if self.manager.has_kernel:
            self.manager.shutdown_kernel(now=True)
        self.scratch.cleanup()


def _take(run: Run, kind: str, content: dict[str, Any]) -> bool:
    """Note one message from the kernel. True if it says that the cell has ended."""
    if kind == "execute_reply":
        run.reply = content
    elif kind == "stream":
        run.keep("text", content["text"])
    elif kind == "error":
        run.keep("error", f"{content['ename']}: {content['evalue']}".removesuffix(": "))
    elif kind in ("display_data", "execute_result"):
        data = content["data"]
        if "image/png" in data:
            run.keep("image/png", str(data["image/png"]))
        elif "text/plain" in data:
            run.keep("text", f"{data['text/plain']}\n")
    return kind == "status" and content["execution_state"] == "idle"
