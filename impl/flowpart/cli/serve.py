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


def answer_all(source: IO[bytes], sink: IO[bytes], start: Callable[[Setup], Subject]) -> int:
    """Answer every message, and return how many were refused."""
    subject, refused = None, 0
    for number, line in json_lines(source):
        reply: Ready | StepReply | ErrorReply
        try:
            message = decode(line, Init | Request)
            if isinstance(message, Init):
                subject, reply = start(message.setup()), Ready()
            elif subject is None:
                raise InputError('a "request" came before any "init"')
            else:
                step = subject.serve(*message.pair)
                reply = StepReply(step.moves, step.paths)
        except InputError as error:
            reply = ErrorReply(f"line {number}: {error}")
            complain(reply.message)
            refused += 1
        sink.write(encode(reply))
        sink.flush()
    return refused


def serve(check: options.CheckMode = Check.step) -> None:
    """Speak the protocol on standard input and output, as the reference."""
    if answer_all(sys.stdin.buffer, sys.stdout.buffer, partial(build, check=check.value)):
        raise typer.Exit(BAD_INPUT)
