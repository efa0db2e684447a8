"""Runs the subset of Structured Text that Kubun writes, from its text alone. It refuses whatever else it meets."""

import re

KEYWORDS = {"AND": "and", "OR": "or", "NOT": "not", "TRUE": "True", "FALSE": "False"}
_TOKEN = r":=|>=|[A-Za-z]\w*|\d+|\S"


def without_comments(source):
    code = re.sub(r"\(\*.*?\*\)", " ", source, flags=re.DOTALL)
    assert code.isascii() and source.count("(*") == source.count("*)") and "*" not in code
    return code


def parse_units(source):
    """By name: the keyword, the declarations (section, identifier, type), and the tokens of the body."""
    units = {}
    pattern = r"\b(FUNCTION_BLOCK|PROGRAM) (\w+)(.*?)\bEND_\1\b"
    for keyword, name, rest in re.findall(pattern, without_comments(source), flags=re.DOTALL):
        *blocks, body = re.split(r"\bEND_VAR\b", rest)
        declarations = []
        for section, *lines in (block.split(None, 1) for block in blocks):
            for line in lines[0].strip().removesuffix(";").split(";"):
                declarations.append((section, *re.fullmatch(r"\s*([A-Za-z](?:_?[^\W_])*) : (\w+)", line).groups()))
        assert len({identifier.upper() for _, identifier, _ in declarations}) == len(declarations)
        units[name] = keyword, declarations, tokens(body)
    return units


def tokens(code):
    return re.findall(_TOKEN, without_comments(code))


class _Translator:
    """To Python, in which not, and and or bind as they do in Structured Text."""

    def __init__(self, declarations, body):
        self.sections = {identifier: section for section, identifier, _ in declarations}
        self.tokens = body[::-1]

    def take(self, *expected):
        for token in expected:
            assert self.tokens.pop() == token

    def variable(self, token):
        assert token in self.sections, token
        return f"v.{token}"

    def expression(self):
        words, depth = [], 0
        while depth or self.tokens[-1] not in (";", ",", ")", "THEN"):
            token = self.tokens.pop()
            depth += (token == "(") - (token == ")")
            assert (token, self.tokens[-1]) != ("NOT", "NOT")
            if token == ".":
                words.append("." + self.tokens.pop())
            elif token in ("(", ")", ">=", "+") or token.isdigit():
                words.append(token)
            else:
                words.append(KEYWORDS.get(token) or self.variable(token))
        return " ".join(words)

    def lines(self):
        indent = " "
        while self.tokens:
            token = self.tokens.pop()
            if token in ("IF", "ELSIF"):
                indent += " " * (token == "IF")
                yield f"{indent[1:]}{'if' if token == 'IF' else 'elif'} {self.expression()}:"
                self.take("THEN")
                continue
            if token == "END_IF":
                indent = indent[1:]
            elif token == "RETURN":
                yield f"{indent}return"
            elif (after := self.tokens.pop()) == ":=":
                assert self.sections[token] != "VAR_INPUT"
                yield f"{indent}{self.variable(token)} = {self.expression()}"
            else:
                assert after == "("
                while (parameter := self.tokens.pop()) != ")":
                    if parameter != ",":
                        self.take(":=")
                        yield f"{indent}{self.variable(token)}.{parameter} = {self.expression()}"
                yield f"{indent}{self.variable(token)}()"
            self.take(";")


def instance_of(source, name):
    """Its variables are attributes, and calling it runs its body once."""
    types = {"BOOL": bool, "UDINT": int}
    for unit, (_, declarations, body) in parse_units(source).items():
        made = [(identifier, types[kind]) for _, identifier, kind in declarations]

        def start(self, made=made):
            for identifier, kind in made:
                setattr(self, identifier, kind())

        members = {"__init__": start, "__slots__": [identifier for identifier, _ in made]}
        exec("\n".join(["def __call__(v):", *_Translator(declarations, body).lines()]), {}, members)
        types[unit] = type(unit, (), members)
    return types[name]()
