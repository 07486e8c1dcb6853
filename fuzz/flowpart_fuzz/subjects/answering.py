"""The side of docs/protocol.md that answers, for `flowpart serve` and for a user's class."""

import sys
from collections.abc import Callable
from typing import IO

from flowpart_spec.errors import InputError
from flowpart_spec.formats.lines import decode, encode, json_lines
from flowpart_spec.formats.messages import ErrorReply, Init, Ready, Request, StepReply
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Subject
from flowpart_spec.words.names import printable


class Answers:
    """The answers of one process. `refused` counts the messages that it has refused."""

    def __init__(self, sink: IO[bytes], start: Callable[[Setup], Subject]) -> None:
        self._sink, self._start = sink, start
        self.subject: Subject | None = None
        self.refused = 0

    def answer(self, number: int, line: bytes) -> None:
        reply: Ready | StepReply | ErrorReply
        try:
            message = decode(line, Init | Request)
            if isinstance(message, Init):
                self.subject, reply = self._start(message.setup()), Ready()
            elif self.subject is None:
                raise InputError('a "request" came before any "init"')
            else:
                step = self.subject.serve(*message.pair)
                reply = StepReply(step.moves, step.paths)
        except InputError as error:
            reply = self.refusal(number, error)
        self.send(encode(reply))

    def refusal(self, number: int, error: InputError) -> ErrorReply:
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
