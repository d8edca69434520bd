"""`-o FILE.tex`, for the commands that answer a question."""

from pathlib import PurePath

from lexverify.cli.common import warn
from lexverify.errors import InputError, LimitError
from lexverify.model.instance import Instance


def wants_latex(output: str | None) -> bool:
    return output is not None and PurePath(output).suffix.lower() == ".tex"


def save_latex(result: object, output: str | None, instance: Instance | None = None) -> bool:
    """Write the result if -o asks for LaTeX, and return whether it does."""
    if output is None or not wants_latex(output):
        return False
    from lexverify.formats.atomic import write_atomically
    from lexverify.latex.fragments import render_latex

    try:
        text = render_latex(result, instance=instance)
    except LimitError:
        raise
    except InputError as error:
        # There is nothing to show, which the answer's own exit code says.
        warn(f"{output} was not written. {error}")
    else:
        write_atomically(output, text)
    return True
