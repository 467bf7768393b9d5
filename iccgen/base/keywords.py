"""Functions whose keywords are described in a TypedDict, each as `Annotated[type, Parameter]`.

A function takes them as `**keywords: Unpack[...]`, which type checkers and editors understand, and
`lists_keywords` does the rest. Functions share keywords by inheriting them.
"""

import functools
import inspect
import textwrap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, ForwardRef, ParamSpec, Required, TypeVar, get_args, get_origin

from iccgen.base.options import check_choice, did_you_mean
from iccgen.base.parameters import Parameter

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")
_HELP_WIDTH = 92


def parameters_of(keywords: type) -> list[Parameter]:
    """Those under no heading come first."""
    found = []
    for name, annotation in keywords.__annotations__.items():
        value_type, parameter = get_args(annotation)
        flags = () if parameter.kind == "python" else parameter.flags or (name.replace("_", "-"),)
        is_required = get_origin(value_type) is Required
        found.append(replace(parameter, name=name, flags=flags, required=is_required))
    return sorted(found, key=lambda parameter: bool(parameter.group))


def _in_signature(parameter: Parameter, keywords: type) -> inspect.Parameter:
    value_type, _ = get_args(keywords.__annotations__[parameter.name])
    default = parameter.keyword_default
    if parameter.required:
        (value_type,), default = get_args(value_type), inspect.Parameter.empty
    if isinstance(value_type, ForwardRef):
        value_type = value_type.__forward_arg__
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(parameter.name, kind, default=default, annotation=value_type)


def _explained(parameter: Parameter) -> str:
    sentences = [f"{parameter.help[0].upper()}{parameter.help[1:]}."]
    if parameter.choices:
        sentences.append(f"One of {', '.join(map(repr, parameter.choices))}.")
    if parameter.default_in_words:
        sentences.append(f"Default: {parameter.default_in_words}.")
    line = " ".join([f"{parameter.name}:", *sentences, parameter.python_help])
    return textwrap.fill(line, _HELP_WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8)


def _help(function: Callable[..., object], parameters: Iterable[Parameter]) -> str:
    sections: dict[str, list[str]] = {}
    for parameter in parameters:
        sections.setdefault(parameter.group or "args", []).append(_explained(parameter))
    paragraphs = [inspect.cleandoc(function.__doc__ or "")]
    for title, lines in sections.items():
        paragraphs.append("\n".join([f"{title[0].upper()}{title[1:]}:", *lines]))
    return "\n\n".join(paragraphs)


def _check_value(parameter: Parameter, value: object) -> None:
    if not parameter.choices or (not value and parameter.keyword_default is None):
        return
    # A name that is a number, such as the observer "10", may be given as one.
    if str(value) not in parameter.choices:
        check_choice(parameter.name, value, parameter.choices)


def lists_keywords(
    keywords: type, **arguments: Parameter
) -> Callable[[Callable[Arguments, Returned]], Callable[Arguments, Returned]]:
    """Show these keywords in a function's signature and help, and refuse any other.

    The function gets every one of them: with its default if it was left out, and checked against
    its choices. `arguments` describes the parameters that the function names itself.
    """
    described = parameters_of(keywords)
    defaults = {each.name: each.keyword_default for each in described if not each.required}
    named = [replace(argument, name=name) for name, argument in arguments.items()]

    def decorate(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
        own = inspect.signature(function)
        listed = [each for each in own.parameters.values() if each.kind is not each.VAR_KEYWORD]
        listed += [_in_signature(parameter, keywords) for parameter in described]
        signature, call = own.replace(parameters=listed), f"{function.__name__}()"

        @functools.wraps(function)
        def checked(*values: Arguments.args, **given: Arguments.kwargs) -> Returned:
            for name in sorted(given.keys() - signature.parameters.keys()):
                guess = did_you_mean(name, signature.parameters) or ""
                message = f"{call} got an unexpected keyword argument {name!r}. {guess}"
                raise TypeError(message.rstrip())
            for name, default in defaults.items():
                given.setdefault(name, default)
            for parameter in described:
                if parameter.name not in given:
                    raise TypeError(f"{call} needs the keyword argument {parameter.name!r}")
                _check_value(parameter, given[parameter.name])
            return function(*values, **given)

        checked.__doc__ = _help(function, [*named, *described])
        vars(checked)["__signature__"] = signature
        return checked

    return decorate


def given(keywords: Mapping[str, object], fields: type) -> dict[str, Any]:
    """Those keywords that are fields of this class and have a value."""
    values = {name: keywords.get(name) for name in fields.__annotations__}
    return {name: value for name, value in values.items() if value is not None}
