"""`flowpart serve`: the reference behind the protocol of docs/protocol.md."""

import sys
from collections.abc import Callable
from functools import partial
from typing import IO

import typer

from flowpart import InputError, Setup, build
from flowpart.cli import options
from flowpart.cli.options import Check
from flowpart.cli.terminal import BAD_INPUT, complain
from flowpart_spec.formats.lines import decode, encode, json_lines
from flowpart_spec.formats.messages import ErrorReply, Init, Ready, Request, StepReply
from flowpart_spec.problem import Subject


class Answers:
    """The side of the protocol that answers. `refused` counts the messages that it has refused."""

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
        complain(message := f"line {number}: {error}")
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


def serve(check: options.CheckMode = Check.step) -> None:
    """Answer requests on standard input with flowpart's own algorithms.

    Each message is a line of JSON (docs/protocol.md), so that your tests can compare your program
    with this one.
    """
    if answer_all(sys.stdin.buffer, sys.stdout.buffer, partial(build, check=check.value)):
        raise typer.Exit(BAD_INPUT)
