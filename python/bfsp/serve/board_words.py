"""The library's advice names flags, which a user of the board has no place to type."""

import re

_IN_BOARD_WORDS = {
    r"; --json has them all": "",
    r"; --orders (gives them|may)": "",
    r"; --progress says what really happened": "; enter the progress to say what really happened",
    r"^--(down|change|during) (?=')": "",
    r"^--(freeze|steady)\b": r"\1",
    r"(give|needs) --now": r"\1 the present time",
    r"a later --now": "a later present time",
    r": give it as --start": "",
    r",? or use --(empty-as-zero|dates \S+)": "",
    r"use --skip": "delete its row",
    r"use --quantity none": "leave out the column of quantities",
    r"name (one|it|the columns of times) with --columns": r"mark \1 above the table",
    r"use --line": "describe the line first",
    r"--add needs": "a rush order needs",
    r" with --(sheet|pick)": "",
    r", or give the right code page as --encoding": "",
    r", which `bfsp init` begins": "",
    r"\. Use --[a-z]+ .*? if it is not$": "",
}


def in_board_words(text: str) -> str:
    for pattern, words in _IN_BOARD_WORDS.items():
        text = re.sub(pattern, words, text, flags=re.MULTILINE)
    return text
