"""RM: a good goes only to an agent that gives it its best rank."""

from lexverify.cnf.formula import AllocationFormula


def require_rm(cnf: AllocationFormula) -> None:
    """No good goes to an ineligible agent. After presolve such pairs have no variable."""
    if cnf.presolved.only_eligible:
        return
    for agent, holdings in enumerate(cnf.holds):
        eligible = cnf.question.eligible[cnf.instance.group_of[agent]]
        for good, literal in holdings.items():
            if not eligible[good]:
                cnf.add(-literal)
