"""Tables of each kind that people have, made up from random rankings in several languages."""

import csv
import io
import re
import shlex
from typing import Any, NamedTuple


class Language(NamedTuple):
    agent: str
    stamp: str
    choice: str
    question: str
    label: str
    top: str
    count: str
    nothing: str
    levels: str
    goods: str


LANGUAGES = [
    Language(*text.split("|"))
    for text in [
        "Pupil|Sent|Wish {}|Which club is your no. {} this term?|{}. Choice|Favourite|quota|skip|"
        "Keen,Fine,Never|Choir,Chess,Drama,Judo,Robots,Garden",
        "Schüler|Eingang|{}. Wunsch|Welcher Kurs steht an {}. Stelle?|{}. Wahl|Liebling|Plätze|"
        "keine|gern,geht,nie|Kurs A,Kurs B,Kurs C,Kurs D,Kurs E,Kurs F",
        "Oppilas|Aika|Kerho {}|Mikä on {}. mieluisin kerho?|{}. sija|Suosikki|Määrä|tyhjä|"
        "Kyllä,Ehkä,En|Kuoro,Shakki,Taide,Judo,Robotit,Puutarha",
        "Ученик|Дата|Выбор {}|Укажите кружок номер {} по порядку|{}-й выбор|Любимый|Квота|нет|"
        "Да,Может,Нет|Хор,Шахматы,Театр,Дзюдо,Роботы,Сад",
        "氏名|日時|第{}希望|第{}希望の講座を選んでください|第{}希望|本命|定員|なし|"
        "可,微妙,不可|合唱,将棋,演劇,柔道,工作,園芸",
    ]
]
NAMES = ["Ada", "Bo", "Cem", "Dita", "Eli", "Fay", "Gus", "Hana", "Ivo", "Jun", "Kai", "Lio"]


class Made(NamedTuple):
    """The rows, the options that read them right, and the rankings that they state."""

    rows: list[list[Any]]
    options: dict[str, Any]
    rankings: list[list[Any]]

    def text(self, delimiter):
        buffer = io.StringIO()
        csv.writer(buffer, delimiter=delimiter, lineterminator="\n").writerows(self.rows)
        return buffer.getvalue()


class Maker:
    """Each public method makes one kind of table."""

    def __init__(self, rng, words, agents):
        self.rng, self.words = rng, words
        self.goods = words.goods.split(",")[: rng.randint(4, 6)]
        self.names = NAMES[:agents]
        self.full = [rng.sample(self.goods, len(self.goods)) for _ in self.names]
        self.short = [ranking[:3] for ranking in self.full]
        self.choices = [words.choice.format(number) for number in (1, 2, 3)]
        self.stamps = [f"0{n % 9 + 1}.03.2026 10:{n + 10}:07" for n in range(agents + 1)]

    def _rows(self, cells, lists=None):
        return [[n, *cells(one)] for n, one in zip(self.names, lists or self.short, strict=True)]

    def _ranks(self, ranking, spell=str, blank=""):
        return [spell(ranking.index(g) + 1) if g in ranking else blank for g in self.goods]

    def _stamped(self, rows):
        return [[a, *row] for a, row in zip([self.words.stamp, *self.stamps], rows, strict=False)]

    def choices_form(self):
        rows = [[self.words.agent, *self.choices], *self._rows(list)]
        return Made(self._stamped(rows), {}, self.short)

    def question_headings(self):
        header = [self.words.agent, *(self.words.question.format(n) for n in (1, 2, 3))]
        return Made([header, *self._rows(list)], {}, self.short)

    def no_header(self):
        return Made(self._rows(list), {}, self.short)

    def repeated_choice(self):
        rows = [[self.words.agent, *self.choices], *self._rows(list)]
        rows[2][3] = rows[2][1]
        return Made(rows, {}, [one[: 2 if at == 1 else 3] for at, one in enumerate(self.short)])

    def placeholder(self):
        rows = [[self.words.agent, *self.choices], *self._rows(list)]
        rows[2][1:] = [self.words.nothing]
        rankings = [[] if at == 1 else one for at, one in enumerate(self.short)]
        return Made(rows, {"blanks": self.words.nothing}, rankings)

    def count_among_choices(self):
        rows = self._rows(lambda one: [self.rng.randint(1, 3), *one])
        return Made(rows, {"columns": "C:E"}, self.short)

    def two_questions(self):
        header = [self.words.agent, *self.choices, *(f"{c} (b)" for c in self.choices[:2])]
        rows = self._rows(lambda one: [*one, *self.rng.sample(["α", "β", "γ"], 2)])
        return Made([header, *rows], {"columns": "B:D"}, self.short)

    def resubmitted(self):
        rows = [[self.words.agent, *self.choices], *self._rows(list)]
        rows.append([self.names[0], *self.short[0][::-1]])
        return Made(self._stamped(rows), {"keep": "last"}, [self.short[0][::-1], *self.short[1:]])

    def equal_rows(self):
        rows = [[self.words.agent, *self.choices], *self._rows(list)]
        return Made(self._stamped([*rows, rows[1]]), {}, self.short)

    def class_column(self):
        rows = [["☆", self.words.agent, *self.choices]]
        rows += [[f"7{'ab'[at % 2]}", *row] for at, row in enumerate(self._rows(list))]
        return Made(rows, {}, self.short)

    def ranks(self):
        rows = [[self.words.agent, *self.goods], *self._rows(self._ranks)]
        return Made(self._stamped(rows), {}, self.short)

    def budget(self):
        rows = self._rows(lambda one: [self.rng.choice([30, 45, 60]), *self._ranks(one)], self.full)
        header = [self.words.agent, self.words.count, *self.goods]
        return Made([header, *rows], {"columns": "C:H"}, self.full)

    def labelled_scores(self):
        def cells(ranking):
            numbers = self._ranks(ranking, lambda rank: 4 - rank)
            labels = self._ranks(ranking, self.words.label.format)
            no = self.words.levels.split(",")[-1]
            return [cell for pair in zip(numbers, labels, strict=True) for cell in (*pair, no)]

        header = [good + end for good in self.goods for end in ("", " - T", " - Z")]
        return Made([[self.words.agent, *header], *self._rows(cells)], {}, self.short)

    def top_choice(self):
        def spell(rank):
            return self.words.top if rank == 1 else self.words.label.format(rank)

        rows = self._rows(lambda one: self._ranks(one, spell))
        levels = [spell(rank) for rank in (1, 2, 3)]
        return Made([[self.words.agent, *self.goods], *rows], {"levels": levels}, self.short)

    def word_levels(self):
        levels = self.words.levels.split(",")
        rows = self._rows(lambda one: self._ranks(one, lambda r: levels[min(r, 3) - 1]), self.full)
        rankings = [[*one[:2], [g for g in self.goods if g in one[2:]]] for one in self.full]
        return Made([[self.words.agent, *self.goods], *rows], {"levels": levels}, rankings)

    def two_header_rows(self):
        blanks = [""] * (len(self.goods) - 1)
        rows = [[self.words.stamp, self.words.agent, "Sort these rooms", *blanks]]
        rows += [["", "", *self.goods], *self._stamped([[], *self._rows(self._ranks)])[1:]]
        return Made(rows, {}, self.short)

    def one_bid_a_row(self):
        order = self.rng.sample(range(3), 3)
        bids = [[n, good, at] for n, *one in self._rows(list) for at, good in enumerate(one, 1)]
        rows = [[self.words.agent, "☆", "№"], *bids]
        return Made([[row[at] for at in order] for row in rows], {}, self.short)

    def agents_in_columns(self):
        rows = [["☆", *self.goods], *self._rows(self._ranks, self.full)]
        return Made([[*cells] for cells in zip(*rows, strict=True)], {"transpose": True}, self.full)

    def ranks_from_zero(self):
        rows = self._rows(lambda one: self._ranks(one, lambda rank: rank - 1))
        return Made([[self.words.agent, *self.goods], *rows], {"levels": "0,1,2"}, self.short)

    def budget_among_goods(self):
        rows = [[self.words.agent, *self.goods], *self._rows(self._ranks, self.full)]
        for at, row in enumerate(rows):
            row.insert(3, self.rng.choice([30, 45, 60]) if at else self.words.count)
        return Made(rows, {"columns": "B:C,E:H"}, self.full)

    def labelled_scale(self):
        top = len(self.goods)
        ends = {1: f"{top} (best)", top: "1 - least wanted"}
        rows = self._rows(lambda o: self._ranks(o, lambda r: ends.get(r, top + 1 - r)), self.full)
        return Made([[self.words.agent, *self.goods], *rows], {"layout": "scores"}, self.full)

    def names_last(self):
        rows = [[self.words.agent, *self.choices], *self._rows(list)]
        return Made([[*cells, name] for name, *cells in rows], {}, self.short)

    def list_in_a_cell(self):
        rows = self._rows(lambda one: [" > ".join(one)])
        return Made([[self.words.agent, "☆"], *rows], {"layout": "choices"}, self.short)


KINDS = [name for name in vars(Maker) if not name.startswith("_")]


def advice_in(message, levels=()):
    """The keywords of each piece of advice in a message."""
    found = []
    for flags in re.findall(r"(?:add|use) (--.*?)(?: as well)?\.(?: |$)", message):
        flags = flags.replace("--transpose", "--transpose yes")
        words = shlex.split(flags.replace("BEST,...,WORST", shlex.quote(",".join(levels))))
        options = {k[2:].replace("-", "_"): v for k, v in zip(words[::2], words[1::2], strict=True)}
        found.append({k: int(v) if k == "header_row" else v for k, v in options.items()})
    return found
