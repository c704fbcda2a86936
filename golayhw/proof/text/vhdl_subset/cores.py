"""A file as cores. Each is a package of constants, perhaps one of functions, and entities."""

from ..subset.tokens import Cursor, RefusedError, Token
from .entities import Entity
from .expressions import FUNCTIONS
from .tokens import tokenize

_CONTEXT = "library ieee ; use ieee . std_logic_1164 . all ; use ieee . numeric_std . all ;"
# All that the functions may say. So they read no signal and no metavalue, and report nothing.
_WORDS = """
array begin downto end for function if in is loop of return then type variable and or xor
boolean positive signed std_logic unsigned length range to_integer 0 1 '0' '1' ' ( ) , ; : := + - *
/ bits condition i if_false if_true index list list_type result values width
"""
_VOCABULARY = {*_WORDS.split(), *FUNCTIONS}


class Core(Cursor):
    """One core, read and checked from `start` on. Its last entity is its top."""

    def __init__(self, tokens: list[Token], start: int) -> None:
        super().__init__(tokens)
        self.place = start
        self.titles: list[Token] = []  # of its packages and entities
        self.uses: list[Token] = []  # each later mention of one
        self.constants: dict[str, int] = {}  # by the last word of their names
        self.made_as = ""  # the rest of their names
        self.entities: dict[str, Entity] = {}
        self._functions = ""  # the name of that package

        self._constants()
        while not self.entities or self.next.text == "library":
            above = tokens[self.place - 1].end
            self.expect(*_CONTEXT.split())
            if not (self.entities or self._functions) and self.accept("package"):
                self._package()
            else:
                self._entity()
        self.top = list(self.entities.values())[-1]
        self.above_top = range(above, self.top.title.start)  # in the text
        attributes = {place for each in self.entities.values() for place in each.attribute_places}
        # Without the attributes, which build nothing.
        self.code = [tokens[place] for place in range(start, self.place) if place not in attributes]

    def _title(self) -> str:
        self.titles.append(self.next)
        return self.name()

    def _constants(self) -> None:
        self.expect("package")
        self._title()
        self.expect("is")
        for role in ("latency", "cycles"):
            self.expect("constant")
            self.made_as = self.match(rf"(\w+)_{role}", f"the constant of the {role}")[1]
            self.expect(":", "natural", ":=")
            self.constants[role] = int(self.match(r"\d{1,9}", "a plain number")[0])
            self.expect(";")
        self.expect("end", "package", ";")

    def _package(self) -> None:
        self._functions = self._title()
        self._plain_words()
        self.expect("package", ";", "package", "body")
        self.uses.append(self.next)
        self.expect(self._functions)
        self._plain_words()
        self.expect("package", "body", ";")

    def _plain_words(self) -> None:
        """Up to the word `package`."""
        while self.next.text != "package":
            if self.accept("function") and self.next.text not in (";", *FUNCTIONS):
                self.unexpected("the name of one of our functions")
            if not self.accept(*_VOCABULARY):
                self.unexpected("a word that our functions need")

    def _entity(self) -> None:
        if self._functions and self.accept("use"):
            self.expect("work", ".")
            self.uses.append(self.next)
            self.expect(self._functions, ".", "all", ";")
        entity = Entity(self.tokens, self.place, self.entities)
        self.place, self.entities[entity.title.text] = entity.place, entity
        self.titles.append(entity.title)
        self.uses += entity.uses


def read_cores(text: str) -> list[Core]:
    """It raises `RefusedError` if the file leaves the subset."""
    tokens = tokenize(text)
    cores = [Core(tokens, 0)]
    while cores[-1].next.text:
        cores.append(Core(tokens, cores[-1].place))
    names = set()
    for title in (title for core in cores for title in core.titles):
        if title.text in names:  # it would replace the first in the library
            raise RefusedError(title.line, f"a second unit {title}: give each core its own --name")
        names.add(title.text)
    return cores
