"""Shortens the user's labels so that they can still be told apart."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import groupby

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
    uses = Counter(forms.values())  # labels with the same words in another order may be left equal
    return {
        label: form + f" #{number}" * (uses[form] > 1)
        for number, (label, form) in enumerate(forms.items(), 1)
    }


def _form(words: Sequence[str], having: Mapping[str, set[str]], alike: set[str], most: int) -> str:
    """First the words that rule out the other labels, and then the rarest that still fit.

    A word that all labels have says nothing, and is left out.
    """
    if len(whole := "".join(words)) <= most:
        return whole
    rarest = sorted(range(len(words)), key=lambda place: len(having[words[place]]))
    kept = set(rarest[:1])
    telling = [place for place in rarest[:most] if having[words[place]] != alike] or rarest[:most]
    for place in rarest:
        if not alike <= having[words[place]]:
            alike &= having[words[place]]
            kept.add(place)
    for place in telling:
        if len(_spelled(words, kept | {place})) <= most:
            kept.add(place)
    return _spelled(words, kept)


def _spelled(words: Sequence[str], kept: Collection[int]) -> str:
    runs = groupby(range(len(words)), kept.__contains__)
    form = "".join("".join(words[p] for p in run) if is_kept else "…" for is_kept, run in runs)
    return re.sub(r"(?<=\w)[\W_]…", "…", form)
