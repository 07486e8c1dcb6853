"""Shortens the user's labels so that they can still be told apart."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from flowpart_spec.words.names import one_line

# A word with the mark behind it. A capital begins a word, and a very long one counts as several.
_WORD = re.compile(r"(?:[A-Z]?[^\W_A-Z]{1,12}|[A-Z]{1,12}(?![a-z]))[\W_]?|.")


def shortened(labels: Iterable[str], most: int) -> dict[str, str]:
    """A printable form of each label, in which … stands for words that are left out.

    No two forms are equal. A form has more than `most` characters only if that takes more.
    """
    words = {label: _WORD.findall(one_line(label)) for label in labels}
    having = defaultdict(set)
    for label, its in words.items():
        for word in its:
            having[word].add(label)
    forms = {label: _form(its, having, set(words), most) for label, its in words.items()}
    uses = Counter(forms.values())
    if len(uses) == len(forms):
        return forms
    # Some differ only in the order of their words. They get numbers, as do all that seem to.
    return {
        label: form + f" #{number}" * (uses[form] > 1 or "#" in form)
        for number, (label, form) in enumerate(forms.items(), 1)
    }


def _form(words: Sequence[str], having: Mapping[str, set[str]], alike: set[str], most: int) -> str:
    """First the words that rule out the other labels, and then as many more as fit.

    Of those, the rarest come first. One that all labels have only goes on from a word that is kept.
    """
    if len(whole := "".join(words)) <= most:
        return whole
    rarest = sorted(range(len(words)), key=lambda place: len(having[words[place]]))
    kept, rare = set(rarest[:1]), [p for p in rarest[:most] if having[words[p]] != alike]
    for place in rarest:
        if not alike <= having[words[place]]:
            alike &= having[words[place]]
            kept.add(place)
    while True:
        beside = sorted({place + side for place in kept for side in (-1, 1)}, reverse=True)
        others = (p for p in (*rare, *beside) if p in range(len(words)) and p not in kept)
        more = next((p for p in others if len(_spelled(words, kept | {p})) <= most), None)
        if more is None:
            return _spelled(words, kept)
        kept.add(more)


def _spelled(words: Sequence[str], kept: Collection[int]) -> str:
    form = "".join("…" * (p > 0 and p - 1 not in kept) + words[p] for p in sorted(kept))
    form += "…" * (len(words) - 1 not in kept)
    return re.sub(r"(?<=\w)[\W_]…", "…", form)
