"""The entry point: finds the command, and turns errors into messages and exit codes."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

import click

from lexverify.cli.common import (
    EXIT_BAD_INPUT,
    EXIT_INTERNAL,
    EXIT_INTERRUPTED,
    examples,
    finish,
    warn,
)
from lexverify.errors import OUT_OF_MEMORY, InputError, InternalError, TimedOut, did_you_mean
from lexverify.version import __version__

# Each is the attribute `command` of the module of its name, which is imported only when it runs.
COMMANDS = (
    "solve",
    "check",
    "allocate",
    "verify",
    "convert",
    "encode",
    "decode",
    "generate",
    "reduce",
    "notions",
    "conjecture",
    "relations",
    "mechanism",
    "experiment",
    "plot",
    "audit",
)
_EXIT_BROKEN_PIPE = 141


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in COMMANDS:
            ctx.fail(f"No such command {cmd_name!r}.{did_you_mean(cmd_name, COMMANDS)}")
        command: click.Command = import_module(f"lexverify.cli.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        # click would cut each summary to one line.
        rows = [(name, self.get_command(ctx, name).get_short_help_str(200)) for name in COMMANDS]
        with formatter.section("Commands"):
            formatter.write_dl(rows)

    def invoke(self, ctx: click.Context) -> object:
        # click would turn both into exit code 1, which means "no".
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            warn("stopped by Ctrl-C.", "Interrupted")
            sys.exit(EXIT_INTERRUPTED)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(_EXIT_BROKEN_PIPE)


@click.group(
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=examples("lexverify solve rankings.txt -p efx+rm", "lexverify solve --help"),
)
@click.version_option(__version__, message="lexverify %(version)s")
def cli() -> None:
    """Fair division of indivisible goods under lexicographic preferences, with checked answers.

    Exit codes: 0 yes, 1 no, 2 bad input, 3 unknown, 70 internal error.
    """


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line. A crash never exits 0 or 1."""
    # Nothing here multiplies matrices, and an idle thread pool only slows start-up.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        sys.exit(cli.main(arguments, prog_name="lexverify", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        sys.exit(EXIT_BAD_INPUT)
    except click.Abort:
        sys.exit(EXIT_INTERRUPTED)
    except InputError as error:
        warn(str(error), "Error")
        sys.exit(EXIT_BAD_INPUT)
    except MemoryError:
        warn(OUT_OF_MEMORY, "Error")
        sys.exit(EXIT_BAD_INPUT)
    except OSError as error:
        # Files have errors of their own, so this is standard output or the system itself.
        warn(f"{error.strerror or error}.", "Error")
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        sys.exit(EXIT_BAD_INPUT)
    except TimedOut as error:
        warn(str(error), "Unknown")
        finish("unknown")
    except InternalError as error:
        warn(f"{error}\nThis is a fault in lexverify, and no answer is given.", "Internal error")
        sys.exit(EXIT_INTERNAL)
    except Exception:
        import traceback

        warn(traceback.format_exc().rstrip(), "Internal error")
        sys.exit(EXIT_INTERNAL)
