"""Write `report.html`."""

from pathlib import Path

from swopt.language import joined, say
from swopt.reliability.transfer_notes import transfer_notes
from swopt.report import wording
from swopt.report.page import figures
from swopt.report.page.customer_tables import customer_tables
from swopt.report.page.decision_data import decision_data
from swopt.report.page.document import Section, write_document
from swopt.report.page.fault_data import fault_data
from swopt.report.page.network_tables import network_tables
from swopt.report.page.other_plans import other_plans
from swopt.report.page.plan_map import plan_map
from swopt.report.page.plan_tables import plan_tables
from swopt.report.page.protection_tables import protection_tables
from swopt.report.page.table import Table
from swopt.report.page.work_tables import work_tables
from swopt.report.pictures.charts import Chart, convergence_charts, feeder_charts, front_charts
from swopt.report.pictures.marks import Marks
from swopt.report.pictures.record_charts import record_charts
from swopt.report.tables.limits import invests
from swopt.report.tables.summary import summarise
from swopt.report.tables.transfers import plan_transfers
from swopt.report.understood.checks import understand
from swopt.study.result import Result


def write_page(marks: Marks, path: Path, run_folder: Path | None = None) -> None:
    """Write a result's page.

    Parameters
    ----------
    run_folder
        The run's folder as the user would type it, for the command that plans again.
    """
    result = marks.result
    case = result.case
    summary = summarise(result)
    understood = understand(case)
    network_map = plan_map(marks)
    tables = {
        **work_tables(result),
        **plan_tables(result),
        **protection_tables(result),
        **customer_tables(result),
        **network_tables(result, understood),
    }
    charts = {
        "feeders": feeder_charts(result),
        "front": front_charts(result),
        "convergence": convergence_charts(result),
        "record": record_charts(result),
    }
    features = {
        "faults": fault_data(result, network_map.excerpt),
        "plans": other_plans(result, network_map.excerpt),
        "decisions": decision_data(result, run_folder),
    }
    voltage_notes = transfer_notes(case, result.plan, plan_transfers(result))
    name = case.network.provenance.name
    title = say("Switch plan for {name}", name=name)
    write_document(
        path,
        title=title if result.algorithm else say("Evaluation of {name}", name=name),
        subtitle=wording.network_size(case.network),
        sections=_sections(result, tables, charts, bool(voltage_notes)),
        charts=charts,
        network_map=network_map,
        features={name: data for name, data in features.items() if data},
        footer=_footer(result, summary),
        context={
            "result": result,
            "costs": case.costs,
            "summary": summary,
            "invests": invests(result),
            "unchanged": wording.only_today(result),
            "notes": [note for note in wording.notes(result) if note not in voltage_notes],
            "voltage_notes": voltage_notes,
            "understood": understood,
            "cards": figures.cards(result),
            "worth_cards": figures.worth_cards(summary),
            "parameters": figures.parameters(result),
            "tables": tables,
            "plans": features["plans"],
            "decisions": features["decisions"],
        },
    )


def _sections(
    result: Result, tables: dict[str, Table], charts: dict[str, list[Chart]], on_voltage: bool
) -> list[Section]:
    """Return the sections that have something to show, in the order that a planner asks."""
    sections = []

    def add(present: object, name: str, link: str, heading: str | None = None) -> None:
        if present:
            sections.append(Section(name, link, link if heading is None else heading))

    summary = summarise(result)
    investing = invests(result)
    has_audit = tables["breaches"].length or tables["protection"].length
    has_priority = tables["priority"].length or tables["essential"].length
    add(True, "answer", say("Result"), "")
    add(True, "map", say("Map"))
    add(not wording.only_today(result), "changes", say("Work order"))
    add(
        investing and summary["investment"],
        "worth",
        say("Money"),
        say("What it is worth"),
    )
    add(charts["front"] and investing, "front", say("Other budgets"), say("What other budgets buy"))
    add(has_audit, "protection", say("Protection"), say("Audit of the protection"))
    add(investing, "trust", say("Trust"), say("How far to trust it"))
    add(charts["record"], "record", say("Record"), say("The model against the record"))
    add(has_priority, "priority", say("Priority"), say("Priority customers"))
    add(True, "feeders", say("By feeder"))
    add(tables["switches"].length, "why", say("Why"), say("Why each device is there"))
    add(tables["ties"].length or on_voltage, "ties", say("Ties"), say("Ties and voltage"))
    add(tables["worse"].length, "worse", say("Worse off"), say("Customers who end up worse off"))
    add(result.alternatives, "alternatives", say("Alternatives"))
    add(charts["front"] and not investing, "front", say("Front"))
    add(charts["convergence"], "convergence", say("Convergence"))
    add(True, "import", say("Import"), say("What was understood of the network"))
    add(True, "assumptions", say("Assumptions"))
    return sections


def _footer(result: Result, summary: wording.Summary) -> str:
    """Return the version and the main keys, by which a printed page can be traced to its run."""
    search = f"algorithm={result.algorithm} problem={result.problem} seed={result.seed}"
    parts = [
        f"swopt {summary['version'] or ''}",
        search if result.algorithm else "",
        f"costs.existing={result.case.costs.existing}",
        summary["caveat"],
    ]
    return joined(" · ", filter(None, parts))
