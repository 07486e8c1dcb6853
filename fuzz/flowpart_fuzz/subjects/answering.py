"""The side of docs/protocol.md that answers, for `flowpart serve` and for a user's class."""

import sys
from collections.abc import Callable
from typing import IO

from flowpart_spec.answers import Accounts
from flowpart_spec.errors import InputError
from flowpart_spec.formats.lines import decode, encode, json_lines
from flowpart_spec.formats.messages import ErrorReply, Init, Ready, Request, StepReply
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Step, Subject
from flowpart_spec.words.names import printable


class Answers:
    """The answers of one process. `refused` counts the messages that it has refused."""

    opening: type[Init] = Init
    refusals: tuple[type[Exception], ...] = (InputError,)  # the errors that become an answer

    def __init__(self, sink: IO[bytes], start: Callable[[Setup], Subject]) -> None:
        self._sink, self._start = sink, start
        self.subject: Subject | None = None
        self.refused = 0

    def answer(self, number: int, line: bytes) -> None:
        reply: Ready | StepReply | ErrorReply
        try:
            message = decode(line, self.opening | Request)
            if isinstance(message, Init):
                self.subject, reply = self.started(message), Ready()
            elif self.subject is None:
                raise InputError('a "request" came before any "init"')
            else:
                reply = self.reply_to(self.subject.serve(*message.pair))
        except self.refusals as error:
            reply = self.refusal(number, error)
        self.send(encode(reply))

    def started(self, message: Init) -> Subject:
        return self._start(message.setup())

    def reply_to(self, step: Step) -> StepReply:
        return StepReply(step.moves, step.paths)

    def accounts(self) -> Accounts:
        """What the subject has counted beyond its moves, for the end of a batch."""
        return Accounts()

    def refusal(self, number: int, error: Exception) -> ErrorReply:
        self.refused += 1
        message = f"line {number}: {error}"
        print(f"error: {printable(message)}", file=sys.stderr)
        return ErrorReply(message)

    def send(self, line: bytes) -> None:
        self._sink.write(line)
        self._sink.flush()


def answer_all(source: IO[bytes], sink: IO[bytes], start: Callable[[Setup], Subject]) -> int:
    """Answer every message, and return how many were refused."""
    answers = Answers(sink, start)
    for number, line in json_lines(source):
        answers.answer(number, line)
    return answers.refused
