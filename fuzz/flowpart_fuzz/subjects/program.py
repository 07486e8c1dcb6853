"""A subject in another process, spoken to over the protocol, and the diagnosis when it breaks.

The program runs without a shell, in a process group of its own that is killed with it. Its
pipes are never read or written without a deadline. POSIX only.
"""

import contextlib
import os
import selectors
import signal
import subprocess
import time
from codecs import BOM_UTF8
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NoReturn, Self, TypeVar

from flowpart_fuzz import signals
from flowpart_fuzz.harness.case import Case
from flowpart_fuzz.harness.defaults import DEFAULT_TIMEOUT, PATIENCE
from flowpart_fuzz.subjects.command import cannot_run
from flowpart_fuzz.subjects.processor import side_by_side
from flowpart_fuzz.subjects.quoting import Quoting
from flowpart_spec.answers import require_no_stray_moves
from flowpart_spec.errors import InputError, SubjectError
from flowpart_spec.formats.lines import decode, encode, longest_line
from flowpart_spec.formats.messages import ErrorReply, Init, Ready, Request, StepReply
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Pair, Process, Step

Reply = TypeVar("Reply", Ready, StepReply)
_BASE_REPLY_BYTES = 1 << 20
_REPLY_BYTES_PER_PROCESS = 256
_LOG_BYTES_PER_REPLY = 1 << 25
_LOG_TAIL = 4000
_GRACE = 1.0
# Waking from a sleep takes longer than most answers do, so the first moments are spent awake.
_POLLING = 3e-4


def _kill_and_reap(group: int) -> None:
    os.killpg(group, signal.SIGKILL)
    os.waitpid(group, 0)


def _has_unread_bytes(pipe: int) -> bool:
    import fcntl
    import termios

    return any(fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)))


class Program:
    """A subject in another process.

    `program(setup)` starts a case and returns the program, whose `serve` then answers.
    """

    _answers: object = Ready | StepReply | ErrorReply

    def __init__(
        self,
        command: Sequence[str],
        timeout: float = DEFAULT_TIMEOUT,
        folder: str | None = None,
        inherited: Sequence[int] = (),
    ) -> None:
        """The program runs in `folder`, and keeps the `inherited` file descriptors."""
        if os.name != "posix":
            raise InputError("running another program as the subject needs a POSIX system")
        self.send_unknown_keys = False
        self.show_log: Callable[[bytes], None] | None = None  # gets its standard error
        self.timeout, self._folder = timeout, folder
        self._time_to_start, self._quoting = PATIENCE * timeout, Quoting(command[1:])
        self._polling = _POLLING
        self.waited = 0.0  # the seconds spent waiting for all its answers
        self.longest_line = 0  # in the current case, in either direction
        self._command, self._inherited = list(command), inherited
        self._running = contextlib.ExitStack()
        self._cases: list[tuple[Setup, list[Pair]]] = []
        self._reply_limit = _BASE_REPLY_BYTES
        self._child: subprocess.Popen[bytes] | None = None
        self._output, self._log = bytearray(), b""

    def __enter__(self) -> Self:
        self._start()
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    def __call__(self, setup: Setup) -> Self:
        if self._child is None:
            self._start()
        limit = _BASE_REPLY_BYTES + _REPLY_BYTES_PER_PROCESS * setup.instance.processes
        self._reply_limit = min(longest_line(), limit)
        self._cases.append((setup, []))
        self.longest_line = 0
        self._exchange(encode(self._opening(setup)), Ready, "ready")
        return self

    def serve(self, u: int, v: int, /) -> Step:
        pair = Process(u), Process(v)
        self._cases[-1][1].append(pair)
        return self._step_of(self._exchange(encode(Request(pair)), StepReply, "step"))

    def _opening(self, setup: Setup) -> Init:
        return Init.of(setup)

    def _step_of(self, reply: StepReply) -> Step:
        return Step(reply.moves, reply.paths)

    def _refused(self, reply: ErrorReply) -> NoReturn:
        reason = self._quoting.of_text(reply.message)[:300]
        self._fail("refusal", f"it refused a valid message: {reason}")

    @contextlib.contextmanager
    def with_timeout(self, seconds: float) -> Iterator[None]:
        usual, self.timeout = self.timeout, seconds
        try:
            yield
        finally:
            self.timeout = usual

    @contextlib.contextmanager
    def on_our_processor(self) -> Iterator[None]:
        """Share one processor with the running program, which speeds up a long case."""
        assert self._child
        with side_by_side(self._child.pid):
            # Polling would hand the processor to any third process there, for a whole time slice.
            self._polling = 0.0
            try:
                yield
            finally:
                self._polling = _POLLING

    def latest_case(self) -> Case:
        setup, requests = self._cases[-1]
        return Case(setup, tuple(requests))

    def earlier_cases(self) -> list[Case]:
        """What the latest process was sent before its latest case."""
        return [Case(setup, tuple(requests)) for setup, requests in self._cases[:-1]]

    def finish(self) -> None:
        """Close the program's input, and require it to exit without further answers."""
        if self._child is None:
            return
        if not self._drain(self.timeout):
            self._fail("exit", f"it was still running {self.timeout:g} s after its input ended")
        if self._output.strip():
            self._fail("extra", f"it wrote more than its answers: {self._excerpt(self._output)}")
        if self._child.returncode:
            self._fail("exit", f"it {self._how_it_ended()} when its input ended")
        self.kill()

    @signals.held()
    def _start(self) -> None:
        pipe = subprocess.PIPE
        try:
            child = subprocess.Popen(
                self._command,
                cwd=self._folder,
                stdin=pipe,
                stdout=pipe,
                stderr=pipe,
                bufsize=0,
                start_new_session=True,
                pass_fds=self._inherited,
            )
        except (OSError, ValueError) as error:
            raise cannot_run(self._command[0], getattr(error, "strerror", None) or error) from None
        self._running.enter_context(signals.undone_by(partial(_kill_and_reap, child.pid)))
        assert child.stdin and child.stdout and child.stderr
        self._child, self._input, self._cases = child, child.stdin, []
        self._output, self._log = bytearray(), b""
        self._output_ended, self._is_starting = False, True
        self._selector = selectors.DefaultSelector()
        self._selector.register(child.stdout, selectors.EVENT_READ, "output")
        self._selector.register(child.stderr, selectors.EVENT_READ, "log")
        os.set_blocking(child.stdin.fileno(), False)

    def kill(self) -> None:
        """End the process. The next case starts a fresh one."""
        child, self._child = self._child, None
        if child is not None:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, signal.SIGKILL)
            self._selector.close()
            with self._running, child:  # closes the pipes and reaps the process
                child.kill()

    def _fail(self, kind: str, problem: str) -> NoReturn:
        self.kill()
        log = "" if self.show_log else self._quoting.of_log(self._log)
        raise SubjectError(kind, problem + log)

    def _excerpt(self, data: bytes | bytearray) -> str:
        return self._quoting.excerpt(data)

    def _how_it_ended(self) -> str:
        assert self._child
        status = self._child.returncode
        if status < 0:
            return f"was killed by signal {-status} ({signal.strsignal(-status)})"
        return f"exited with status {status}"

    def _read(self, seconds: float) -> int:
        """Wait for output once. Returns the number of bytes that it wrote to standard error."""
        logged = 0
        for key, _ in self._selector.select(seconds):
            data = os.read(key.fd, 1 << 16)
            if not data:
                self._selector.unregister(key.fileobj)
                self._output_ended |= key.data == "output"
            elif key.data == "output":
                self._output += data
            else:
                self._log = (self._log + data)[-_LOG_TAIL:]
                logged += len(data)
                if self.show_log:
                    self.show_log(data)
        return logged

    def _drain(self, seconds: float) -> bool:
        """End the program's input, and read what it still writes. True if it exits in time."""
        assert self._child
        self._input.close()
        deadline = time.monotonic() + seconds
        while self._child.poll() is None:
            if time.monotonic() > deadline or len(self._output) > self._reply_limit:
                return False
            self._read(0.01)
        for _ in range(4):
            self._read(0)
        return True

    def _exchange(self, message: bytes, expected: type[Reply], name: str) -> Reply:
        if self.send_unknown_keys:
            message = b'{"note":{"ignore":[1,"me"]},' + message[1:]
        started = time.monotonic()
        line = self._next_line(memoryview(message), started)
        self.waited += time.monotonic() - started
        self.longest_line = max(self.longest_line, len(message), len(line))
        reply = self._decoded(line, expected, name)
        if self._output.strip():
            self._fail(
                "extra",
                f"it answered one message with several lines: {self._excerpt(self._output)}",
            )
        return reply

    def _decoded(self, line: bytes, expected: type[Reply], name: str) -> Reply:
        try:
            reply = decode(line, self._answers)
            if isinstance(reply, StepReply) and not reply.moves:
                require_no_stray_moves(decode(line, dict))
        except SubjectError as error:
            self._fail("garbage", str(error))
        except InputError as error:
            hint = "; logs belong on standard error" if not line.lstrip().startswith(b"{") else ""
            self._fail(
                "garbage",
                f'expected a "{name}" message, got {self._excerpt(line)}: {error}{hint}',
            )
        if isinstance(reply, ErrorReply):
            self._refused(reply)
        if not isinstance(reply, expected):
            self._fail("garbage", f'expected a "{name}" message, got {self._excerpt(line)}')
        return reply

    def _has_advanced(self) -> bool:
        """Whether the program is known to have finished a request without writing a line."""
        return False

    def _has_just_started(self) -> bool:
        """Whether it has just read its first message. The time for its answer runs from then."""
        if not self._is_starting or self._input.closed or _has_unread_bytes(self._input.fileno()):
            return False
        self._is_starting = False
        return True

    def _next_line(self, unsent: memoryview, started: float) -> bytes:
        assert self._child
        logged = blank = 0
        while True:
            if unsent:
                try:
                    unsent = unsent[self._input.write(unsent) or 0 :]
                except BrokenPipeError:
                    unsent = unsent[:0]
            leading = len(self._output) - len(self._output.lstrip())
            blank += leading
            del self._output[:leading]
            if (end := self._output.find(b"\n")) >= 0:
                line = bytes(self._output[:end])
                del self._output[: end + 1]
                self._is_starting = False
                return line.removeprefix(BOM_UTF8)
            if self._has_advanced() or self._has_just_started():
                started, logged = time.monotonic(), 0
            if len(self._output) + blank > self._reply_limit:
                self._fail(
                    "flood",
                    f"it flooded standard output: over {self._reply_limit:,} bytes and no answer",
                )
            if logged > _LOG_BYTES_PER_REPLY:
                self._fail(
                    "flood",
                    f"it flooded standard error: over {_LOG_BYTES_PER_REPLY:,} bytes and no answer",
                )
            waited = time.monotonic() - started
            if waited > (self._time_to_start if self._is_starting else self.timeout):
                self._diagnose_silence()
            before = len(self._output)
            if waited < self._polling:
                os.sched_yield()
                logged += self._read(0)
                continue
            logged += self._read(0.001 if unsent else 0.05)
            if len(self._output) == before and (
                self._output_ended or self._child.poll() is not None
            ):
                self._diagnose_end()

    def _diagnose_end(self) -> None:
        """Fail a program that has ended, unless its answer arrived just before."""
        assert self._child
        exited = self._drain(_GRACE)
        if b"\n" in self._output.lstrip():
            return
        cut_off = f", after writing {self._excerpt(self._output)}" if self._output else ""
        how = self._how_it_ended() if exited else "closed its standard output"
        # The system kills a process with SIGKILL when memory runs out.
        starved = ", perhaps for want of memory" * (self._child.returncode == -signal.SIGKILL)
        self._fail("crash", f"it {how} without answering{cut_off}{starved}")

    def _diagnose_silence(self) -> NoReturn:
        if self._is_starting:
            self._fail(
                "hang",
                f"it has not read its input within {self._time_to_start:g} s: it hangs while it "
                "starts (--timeout allows more time)",
            )
        waited = f"no answer within {self.timeout:g} s"
        if self._output:
            unfinished = self._excerpt(self._output)
            self._fail("hang", f"{waited}: {unfinished} has no line break after it")
        self._drain(_GRACE)
        if self._output.strip():
            self._fail(
                "flush",
                f"{waited}, but one came when its input was closed: it must read line by line, "
                "and flush standard output after every answer. If it does, it is only slow, and "
                "needs a longer --timeout",
            )
        self._fail("hang", f"{waited}: it hangs, or does not flush (--timeout allows more time)")
