"""Run this file to rewrite the options in docs/commands.md from the commands' own help."""

import click

from lexverify.cli.main import cli

from support import ROOT

PAGE = ROOT / "docs" / "commands.md"
HEADING = "## Options\n"


def _sections(group, context):
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        inner = click.Context(command, context, name)
        if isinstance(command, click.Group):
            yield from _sections(command, inner)
        else:
            title = inner.command_path.removeprefix("lexverify ")
            yield f"\n### {title}\n\n```text\n{command.get_help(inner)}\n```\n"


def current_page():
    context = click.Context(cli, info_name="lexverify", terminal_width=100, help_option_names=[])
    by_hand = PAGE.read_text().partition(HEADING)[0]
    return by_hand + HEADING + "".join(_sections(cli, context))


if __name__ == "__main__":
    PAGE.write_text(current_page())
