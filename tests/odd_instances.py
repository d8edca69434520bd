"""Names that trouble a writer, and small random instances that carry them."""

from lexverify import Instance

import naive

# Every format holds these.
AWKWARD = [
    *["=SUM(A1)", "+1", "-", "@x", "'=x", "'", "[bold]", "{", "a,b", "a;b", "a|b", 'a"b', '"'],
    *["a > b", "a ~ b", "a: b", "# c", "#! goods: x", "a b", "a", "A", "b", "1", "2", "01", "1.0"],
    *["1st choice", "Timestamp", "Total", "Notes", "agent", "good", "rank", "unranked", "none"],
    *["allocation", "format", "preferences", "goods", "answer", "counterexample", "a1", "\\", "]"],
    *[
        "é",
        "ж",
        "👩\u200d🔬",
        "a\xa0b",
        "“q”",
        "sep=;",
        "```",
        "Q x [a]",
        "Q x [b]",
        "x-",
        "\u0338",
    ],
]
# JSON and text hold these too.
HOSTILE = [
    " a",
    "a ",
    "a\nb",
    "\r",
    "a\tb",
    "\0",
    "\x1b[31m",
    "\ud800",
    "\ufeffa",
    "\u2028",
    "#N/A",
]
HOSTILE += ["_x000D_", "\n\u0303", "a\x1a", "\uffff"]


def random_instance(rng, names):
    n, m = rng.randint(1, 4), rng.randint(1, 4)
    ranks = naive.random_profile(rng, n, m, ties=rng.random() < 0.5)
    short = [agent for agent in range(n) if rng.random() < 0.2]
    return Instance.from_ranks(ranks, rng.sample(names, n), rng.sample(names, m), short_lists=short)
