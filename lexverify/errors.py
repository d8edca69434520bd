"""The errors that the library raises on purpose."""

from collections.abc import Collection, Iterable

from lexverify.wording import quoted

OUT_OF_MEMORY = "The machine ran out of memory."


class LexverifyError(Exception):
    """Base class of every error below."""


class InputError(LexverifyError, ValueError):
    """Bad input or usage. The message names the place, the cause and the cure."""


class LimitError(InputError):
    """The input is well formed but passes a stated limit."""


class InternalError(LexverifyError):
    """The toolkit contradicted itself, so no answer is given."""


class TimedOut(LexverifyError):
    """The time ran out. Functions that return an answer turn this into "unknown"."""


def unexpected(error: BaseException) -> LimitError | InternalError:
    """Return what to report, from another process or of one file, for an error that is not ours."""
    if isinstance(error, MemoryError):
        return LimitError(OUT_OF_MEMORY)
    import traceback

    return InternalError("".join(traceback.format_exception(error)).rstrip())


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return a sentence naming the nearest known word, with a leading space, or nothing."""
    import difflib

    by_folded = {name.casefold(): name for name in known}
    # Swapped letters are the likeliest slip, and difflib rates them low.
    letters = sorted(word.casefold())
    anagrams = [name for name in by_folded if sorted(name) == letters]
    nearest = anagrams or difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.5)
    return f' Did you mean "{by_folded[nearest[0]]}"?' if nearest else ""


def require_choice(name: str, known: Collection[str], what: str, plural: str | None = None) -> None:
    """Refuse a name that is not among the `known`, each of which is a `what`."""
    if not isinstance(name, str) or name not in known:
        article = "an" if what[0] in "aeiou" else "a"
        raise InputError(
            f"{quoted(str(name))} is not {article} {what}.{did_you_mean(str(name), known)} "
            f"The {plural or what + 's'} are {', '.join(known)}."
        )


def missing_extra(job: str, package: str, extra: str) -> InputError:
    """Return the error for an optional dependency that is not installed."""
    return InputError(
        f"{job} needs {package}, which is not installed. "
        f'In your lexverify checkout, run: pip install ".[{extra}]". '
        f"Elsewhere, install {package} itself."
    )
