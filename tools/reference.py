"""Write the reference in docs/commands.md from the parameters: `python -m tools.reference`."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from iccgen.base.events import MENTION
from iccgen.base.parameters import Parameter
from iccgen.cli.arguments import meaning, usage
from iccgen.cli.flags import flags_of, with_flags
from iccgen.cli.main import COMMANDS, command_options

PAGE = Path(__file__).resolve().parents[1] / "docs/commands.md"
MARK = "<!-- What follows is written by `python -m tools.reference`. -->\n"


def _with_flags(text: str) -> str:
    return MENTION.sub(lambda mention: f"`{with_flags(mention[0]).strip('`')}`", text)


def _row(option: Parameter) -> str:
    spellings = flags_of(option) or [option.metavar]
    if option.flags and option.kind != "switch":
        value = option.metavar or "|".join(map(str, option.choices))
        spellings[-1] += f" [{value}]" if option.bare_value else f" {value}"
    text = _with_flags(meaning(option)).replace("*", r"\*")
    cells = [
        ", ".join(f"`{spelling}`" for spelling in spellings),
        _with_flags(option.default_in_words),
        text[0].upper() + text[1:],
    ]
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def _table(options: Iterable[Parameter]) -> str:
    return "\n".join(["| argument | default | meaning |", "|---|---|---|", *map(_row, options)])


def _by_group(options: Iterable[Parameter]) -> dict[str, list[Parameter]]:
    groups: dict[str, list[Parameter]] = {}
    for option in options:
        groups.setdefault(option.group, []).append(option)
    return groups


def _title(group: str) -> str:
    return group[0].upper() + group[1:]


def _link(group: str, taken: Sequence[Parameter], whole: Sequence[Parameter]) -> str:
    link = f"[{group}](#{group.lower().replace(' ', '-')})"
    if len(taken) == len(whole):
        return link
    return f"{link} (only {' and '.join(f'`{flags_of(option)[0]}`' for option in taken)})"


def reference() -> str:
    """A section for each command, and then one for each group that several commands take."""
    commands = {name: _by_group(command_options(name)) for name in COMMANDS}
    users = Counter(group for groups in commands.values() for group in groups if group)
    shared = {
        group: max((groups.get(group, []) for groups in commands.values()), key=len)
        for group, count in users.items()
        if count > 1
    }
    blocks = []
    for name, groups in commands.items():
        blocks += [f"## {name}", f"`iccgen {name} {usage(groups[''])}`", _table(groups.pop(""))]
        links = [
            _link(group, groups.pop(group), shared[group]) for group in shared if group in groups
        ]
        if links:
            blocks.append(f"It also takes the flags for {' and for '.join(links)}.")
        for group, options in groups.items():
            blocks += [f"### {_title(group)}", _table(options)]
    for group, options in shared.items():
        blocks += [f"## {_title(group)}", _table(options)]
    return "\n\n".join(blocks) + "\n"


def updated(page: str) -> str:
    introduction, mark, _ = page.partition(MARK)
    return f"{introduction}{mark}\n{reference()}"


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text("utf-8")), "utf-8", newline="\n")
