"""lexverify generate"""

import click

from lexverify.cli import common
from lexverify.cli.reading import save_instance, to_option
from lexverify.experiments.mallows import DOMAINS, mallows_instance
from lexverify.formats.graphs import render_graph
from lexverify.reductions import generators
from lexverify.reductions.examples import paper_example

_output_option = click.option(
    "-o", "--output", metavar="FILE", help="Write this file; its extension is the format."
)
mallows_domain_option = click.option(
    "--domain",
    type=click.Choice(DOMAINS),
    default="goods",
    show_default=True,
    help="What the items are. A ranking of chores starts with the worst.",
)


@click.group("generate", epilog=common.examples("lexverify generate mallows -n 5 -m 20 --phi 0.5"))
def command() -> None:
    """Write a random profile, formula or graph, or an example of the paper."""


@command.command(
    epilog=common.examples("lexverify generate mallows -n 5 -m 20 --phi 0.5 --seed 1 -o p.soc")
)
@click.option("-n", "--agents", type=click.IntRange(min=1), required=True)
@click.option("-m", "--goods", type=click.IntRange(min=1), required=True)
@click.option(
    "--phi",
    type=float,
    default=1.0,
    show_default=True,
    help="The dispersion: 0 for equal rankings, 1 for uniform ones.",
)
@mallows_domain_option
@common.seed_option
@_output_option
@to_option
def mallows(
    agents: int, goods: int, phi: float, domain: str, seed: int, output: str | None, to: str | None
) -> None:
    """Rankings from the Mallows model."""
    save_instance(mallows_instance(agents, goods, phi, seed=seed, domain=domain), output, to)


@command.command(
    epilog=common.examples("lexverify generate sat223 -r 30 --kind unsatisfiable -o f.cnf")
)
@click.option("-r", "--variables", type=int, required=True, help="A multiple of 3.")
@click.option(
    "--kind", type=click.Choice(generators.FORMULA_KINDS), default="random", show_default=True
)
@common.seed_option
@click.option("-o", "--output", metavar="FILE", help="Write this DIMACS file.")
def sat223(variables: int, kind: str, seed: int, output: str | None) -> None:
    """A (2/2/3) formula: three literals a clause, and every literal twice."""
    common.require_writable(output, endings=[".cnf"])
    common.write_text(generators.generate_sat223(variables, kind, seed=seed).to_dimacs(), output)


@command.command(
    epilog=common.examples("lexverify generate tripartite -q 4 --kind planted -o g.col")
)
@click.option("-q", type=int, required=True, help="The number of vertices in each part.")
@click.option(
    "--kind",
    type=click.Choice(generators.GRAPH_KINDS),
    default="random",
    show_default=True,
    help="planted has a partition into triangles, and none has none.",
)
@click.option(
    "--density",
    type=float,
    default=0.5,
    show_default=True,
    help="The chance of each edge between parts.",
)
@common.seed_option
@click.option("-o", "--output", metavar="FILE", help="Write a .col, .edges, .g6 or .graphml file.")
def tripartite(q: int, kind: str, density: float, seed: int, output: str | None) -> None:
    """A balanced tripartite graph."""
    graph = generators.generate_tripartite(q, kind, density=density, seed=seed)
    common.write_text(render_graph(graph, output), output)


@command.command(epilog=common.examples("lexverify generate example efk-rm -k 2 --to text"))
@click.argument("name", default="efk-rm")
@click.option("-k", type=int, default=1, show_default=True, help="For efk-rm and sp-rm.")
@_output_option
@to_option
def example(name: str, k: int, output: str | None, to: str | None) -> None:
    """An instance from the paper.

    NAME is sp-rm (Example 1), efk-rm (Example 2, the default), mms-not-efx, ef1-not-mms or bossy.
    """
    save_instance(paper_example(name, k), output, to)
