"""An event as a sentence, in the labels of the user's trace."""

from string import Formatter
from typing import Any

from flowpart_spec.checking.rules import Event
from flowpart_spec.problem import Process
from flowpart_spec.words.names import Names, counted, one_line
from flowpart_spec.words.wording import LANDMARKS, OF_A_VARIANT, SENTENCES


class Sentence:
    """What is said of one event. `statement` is the place of its `rule` in the paper."""

    def __init__(self, event: Event, of_a_variant: bool = False) -> None:
        self.rule, self.who, self._facts = event.name, sorted(event.who), event.facts
        sentences = OF_A_VARIANT if of_a_variant and event.name in OF_A_VARIANT else SENTENCES
        self._pattern, _, citation = sentences[event.name].partition(" [")
        self.statement, self.landmark = citation[:-1] or None, LANDMARKS.get(event.name)

    def text(self, names: Names) -> str:
        return _Wording(names).format(self._pattern, who=self.who, **self._facts)

    def line(self, names: Names) -> str:
        """The sentence, with the rule's place in the paper behind it."""
        return self.text(names) + (f" [{self.statement}]" if self.statement else "")

    def processes(self) -> list[Process]:
        """Those that the rule acts on, and any others that its sentence names."""
        fields = Formatter().parse(self._pattern)
        named = (self._facts[name] for _, name, kind, _ in fields if name and kind == "process")
        return sorted({*self.who, *named})


class _Wording(Formatter):
    def __init__(self, names: Names) -> None:
        self._names = names

    def format_field(self, value: Any, format_spec: str) -> str:
        match format_spec:
            case "process":
                return self._names.of_processes([value])
            case "processes":
                return self._names.of_processes(value)
            case "server":
                return self._names.of_server(value)
            case "colour":
                return f"colour {one_line(self._names.server(value))}"
            case "count":
                return counted(value, "process", "processes")
        return format(value, format_spec)
