"""Compiles a tree of small arithmetic functions into one flat function, by running it on symbols.

Between packets the processor's caches go cold, and then entering each function costs more than its
sums. The flat function does the same sums in the same order, so its results are the same to the
bit. It assumes that no number tested is NaN or false, and checks that before it has any effect.

Traced code may use arithmetic, `math`, tuples and what is constant. Comparing a symbol or setting
an attribute raises while compiling. Code that needs to, or has any other effect, is `@untraced`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sized
from functools import reduce
from operator import add
from struct import Struct
from types import BuiltinFunctionType, FunctionType, MethodType, ModuleType
from typing import Any, NoReturn, TypeVar, cast

from oxts_drivers.geometry.constant_packing import packings

F = TypeVar("F", bound=Callable[..., Any])

_PACKAGE = __name__.partition(".")[0]
_UNTRACED: dict[Callable[..., Any], int] = {}


def untraced(results: int = 0) -> Callable[[F], F]:
    """Stays a call in the flat function. `results` is the length of a tuple that it returns."""

    def mark(function: F) -> F:
        _UNTRACED[function] = results
        return function

    return mark


def _operators(sign: str) -> tuple[Callable[[Symbol, Any], Symbol], ...]:
    form = f"{{}} {sign} {{}}"
    return (lambda a, b: a.trace.value(form, a, b), lambda b, a: b.trace.value(form, a, b))


class Symbol:  # noqa: PLW1641 - without a hash, it cannot be looked up by mistake
    """A value that only the flat function will know. It has only the attributes given to it."""

    def __init__(self, trace: Trace, form: str, operands: tuple[Any, ...], name: str = "") -> None:
        self.trace, self.form, self.operands, self.name = trace, form, operands, name
        self.uses = 0

    __add__, __radd__ = _operators("+")
    __sub__, __rsub__ = _operators("-")
    __mul__, __rmul__ = _operators("*")
    __truediv__, __rtruediv__ = _operators("/")
    __floordiv__, __rfloordiv__ = _operators("//")
    __mod__, __rmod__ = _operators("%")

    def __neg__(self) -> Any:
        return self.trace.value("-{}", self)

    def __bool__(self) -> bool:
        self.trace.assume(self)
        return True

    def __eq__(self, other: object) -> NoReturn:
        raise TypeError("a symbol cannot be compared")


class Trace:
    def __init__(self, *parameters: str) -> None:
        self.parameters: list[Any] = [Symbol(self, "", (), name) for name in parameters]
        self._values: dict[tuple[Any, ...], Symbol] = {}
        self._assumed: dict[int, Symbol] = {}
        self._numbers: dict[int, Symbol] = {}  # assumed not to be NaN
        self._calls: list[Symbol] = []
        self._scope: dict[str, Any] = {}
        self._lines: list[str] = []

    def value(self, form: str, *operands: Any) -> Any:
        """An expression without effects. It is worked out once, and only if it is needed."""
        key = (form, *map(_identity, operands))
        if key not in self._values:
            self._values[key] = self._symbol(form, operands)
        return self._values[key]

    def call(self, form: str, *operands: Any) -> Any:
        """An expression that is always worked out, in its turn."""
        self._calls.append(symbol := self._symbol(form, operands))
        return symbol

    def assume(self, condition: Symbol) -> None:
        condition.uses += 1
        self._assumed[id(condition)] = condition

    def compiled(self, function: Callable[..., None], *constants: Any) -> Callable[..., bool]:
        """Of the parameters. It returns False, having done nothing, if an assumption fails."""
        self.stand_in(function)(*self.parameters, *map(self.stand_in, constants))
        if self._numbers:
            total = reduce(add, self._numbers.values())  # a NaN in any makes it one
            self.assume(self.value("{} == {}", total, total))
        if conditions := " and ".join(map(self._text, self._assumed.values())):
            self._lines.append(f"if not ({conditions}): return False")
        for symbol in self._calls:
            self._assign(symbol)
        head = f"def flat({', '.join(each.name for each in self.parameters)}):"
        source = "\n    ".join([head, *self._lines, "return True"])
        exec(compile(source, f"<flat {function.__qualname__}>", "exec"), self._scope)
        return cast(Callable[..., bool], self._scope["flat"])

    def stand_in(self, real: Any) -> Any:
        """What traced code gets in place of `real`."""
        function = real.__func__ if isinstance(real, MethodType) else real
        if real is math.isnan:
            return self._assume_number
        if isinstance(real, BuiltinFunctionType):
            if isinstance(layout := real.__self__, Struct) and real == layout.pack:
                return lambda *given: self._packed(layout.format, given)
            return lambda *given: self.value(_call_form(given), real, *given)
        if isinstance(function, FunctionType):
            if function in _UNTRACED:
                return lambda *given: self._untraced_call(real, given, _UNTRACED[function])
            twin = FunctionType(
                function.__code__,
                _Globals(self, function.__globals__),
                argdefs=function.__defaults__,
                closure=function.__closure__,
            )
            return twin if real is function else MethodType(twin, _Frozen(self, real.__self__))
        is_ours = type(real).__module__.startswith(_PACKAGE)
        if isinstance(real, ModuleType) or (is_ours and not isinstance(real, tuple | int)):
            return _Frozen(self, real)
        return real

    def _assume_number(self, number: Any) -> bool:
        if not isinstance(number, Symbol):
            return math.isnan(number)
        self._numbers[id(number)] = number
        return False

    def _packed(self, layout: str, given: tuple[Any, ...]) -> Any:
        calls = packings(layout, given, lambda value: isinstance(value, Symbol))
        return reduce(add, [self.value(_call_form(each), pack, *each) for pack, each in calls])

    def _untraced_call(self, real: Any, given: tuple[Any, ...], results: int) -> Any:
        result = self.call(_call_form(given), real, *given)
        return tuple(self.value(f"{{}}[{n}]", result) for n in range(results)) or result

    def _symbol(self, form: str, operands: tuple[Any, ...]) -> Symbol:
        operands = tuple(map(self._operand, operands))
        for each in operands:
            if isinstance(each, Symbol):
                each.uses += 1
        return Symbol(self, form, operands)

    def _operand(self, given: Any) -> Any:
        if not isinstance(given, tuple):
            return given
        plain = self._symbol("{}, " * len(given), tuple(given))
        if type(given) is tuple:
            return plain
        return self._symbol("{}({}, {})", (tuple.__new__, type(given), plain))

    def _text(self, value: Any) -> str:
        if type(value) is int or (type(value) is float and math.isfinite(value)):
            return f"({value!r})"
        if not isinstance(value, Symbol):
            self._scope[name := f"c{id(value)}"] = value
            return name
        if not value.name and any(value is call for call in self._calls):
            raise TypeError("what an untraced function returns cannot be tested")
        if not value.name and value.uses > 1:
            self._assign(value)
        return value.name or f"({self._expression(value)})"

    def _assign(self, symbol: Symbol) -> None:
        expression = self._expression(symbol)
        symbol.name = f"v{len(self._lines)}"
        self._lines.append(f"{symbol.name} = {expression}")

    def _expression(self, symbol: Symbol) -> str:
        return symbol.form.format(*map(self._text, symbol.operands))


def _identity(value: Any) -> Any:
    """Equal only for what is the same to the bit, as 0.0 and -0.0 are not."""
    if isinstance(value, tuple):
        return type(value), *map(_identity, value)
    return repr(value) if type(value) in (int, float) else id(value)


def _call_form(arguments: Sized) -> str:
    return f"{{}}({'{}, ' * len(arguments)})"


class _Globals(dict[str, Any]):
    def __init__(self, trace: Trace, real: dict[str, Any]) -> None:
        super().__init__(__builtins__=real["__builtins__"])
        self._trace, self._real = trace, real

    def __missing__(self, name: str) -> Any:
        return self._trace.stand_in(self._real[name])


class _Frozen:
    """An object or module, as it is now."""

    def __init__(self, trace: Trace, real: Any) -> None:
        vars(self).update(_trace=trace, _real=real)

    def __getattr__(self, name: str) -> Any:
        return self._trace.stand_in(getattr(self._real, name))

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise TypeError(f"traced code cannot set {name}")
