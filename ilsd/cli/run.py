"""`ilsd run`: one input or a batch, to files or standard output, and against golden printouts."""

import os
from argparse import Namespace
from collections.abc import Generator, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from ilsd.cli import files
from ilsd.cli.arguments import RUN_FORMATS, one_input
from ilsd.cli.console import Status, deck_progress, failure, sewer_progress, tell, write_result
from ilsd.cli.designing import design_input, load_input
from ilsd.cli.formats import (
    check_format,
    choose_format,
    format_design,
    implied_format,
    warn_of_losses,
)
from ilsd.files.decoding import decode_lines, read_file_bytes
from ilsd.model.errors import InputError
from ilsd.optimize.rules import Progress
from ilsd.report.printout.tables import Column, Table, table_lines

STATUS_WORDS = {
    Status.DONE: "ok",
    Status.DIFFERENT: "differs",
    Status.BAD_INPUT: "error",
    Status.INFEASIBLE: "no design",
}


class Job(NamedTuple):
    """One input to design, and where its result goes."""

    deck: str
    piped: bytes | None  # a worker cannot read standard input itself
    output: Path | None
    golden: Path | None
    options: Namespace


class JobResult(NamedTuple):
    """What one job gave: its status, messages, output and differences from the golden printout."""

    status: Status
    messages: str = ""
    result: str | bytes = ""
    cost: float | None = None
    differences: str = ""


def run(options: Namespace) -> Status:
    """Design each input, write its result, and return the worst status."""
    if (
        len(options.decks) == 1
        and implied_format(options.output)
        and not files.is_folder(options.output)
    ):
        options.decks = [one_input(options.decks[0])]  # one drawing or workbook is of one project
    batch = len(options.decks) > 1 or files.is_folder(options.decks[0])
    options.format = choose_format(options, batch)
    jobs = _list_jobs(options, batch)
    outcomes = []
    with deck_progress(len(jobs)) as show, closing(_run_jobs(jobs, options.jobs)) as finished:
        for job, outcome in zip(jobs, finished, strict=True):
            outcome = _save(job, outcome)
            show(outcome.differences, outcome.messages)
            if not (job.output or job.golden):
                write_result(outcome.result)
            outcomes.append(outcome._replace(result=""))
    if batch or options.golden:
        summary = _summary(jobs, outcomes)
        if jobs[0].output or options.golden:
            write_result(f"{summary}\n")
        else:
            tell(summary)
    return max(outcome.status for outcome in outcomes)


def _list_jobs(options: Namespace, batch: bool) -> list[Job]:
    decks = files.deck_paths(options.decks)
    target = None if options.output == files.STANDARD_STREAM else options.output
    to_folder = target and (batch or files.is_folder(target) or target.endswith(("/", "\\")))
    if options.golden and not files.is_folder(options.golden):
        raise InputError(f"{files.shown(options.golden)}: error: --golden needs a folder")
    jobs = []
    for deck, stem in zip(decks, files.result_stems(decks), strict=True):
        output = Path(target) if target else None
        if output and to_folder:
            output /= stem + RUN_FORMATS[options.format].suffix
        golden = (
            Path(options.golden, stem + RUN_FORMATS["printout"].suffix) if options.golden else None
        )
        piped = files.input_bytes(deck) if deck == files.STANDARD_STREAM else None
        jobs.append(Job(deck, piped, output, golden, options))
    if target:
        inputs = [*decks, *files.named_by_flags(options), *(job.golden or "" for job in jobs)]
        inputs += [named for deck in decks for named in files.named_in(deck)]
        files.refuse_to_overwrite((job.output for job in jobs if job.output), inputs)
    if target and to_folder:
        files.prepare_folder(Path(target))
    return jobs


def _run_jobs(jobs: Sequence[Job], workers: int | None) -> Generator[JobResult, None, None]:
    """Yield the results in the order of the jobs, however many run at once."""
    if len(jobs) == 1:
        with sewer_progress() as progress:
            outcome = _perform(jobs[0], progress)
        yield outcome
        return
    from ilsd.cli.batch import run_in_order  # late: one deck starts sooner without it

    # Workers write no files, so that none is left half written when they are stopped.
    killed = "not run: a worker was killed, perhaps for want of memory; try fewer --jobs"
    with closing(run_in_order(_perform, jobs, [job.deck for job in jobs], workers)) as results:
        for job, result in zip(jobs, results, strict=True):
            yield result or JobResult(*failure(InputError(killed), files.shown(job.deck)))


def _perform(job: Job, progress: Progress | None = None) -> JobResult:
    """Design one input. An error becomes a status and a message."""
    name, options = files.shown(job.deck), job.options
    messages: list[str] = []
    outcome = JobResult(Status.DONE)
    try:
        data = read_file_bytes(job.deck) if job.piped is None else job.piped
        loaded = load_input(data, job.deck, options, messages.append)
        files.refuse_to_overwrite(filter(None, [job.output]), loaded.files)
        check_format(options.format, loaded.problem, name, messages.append)
        design = design_input(loaded, name, messages.append, progress)
        warn_of_losses(options.format, design, name, messages.append)
        result = format_design(design, options.format, options.table, options.paper)
        outcome = outcome._replace(result=result, cost=design.total_cost)
        if job.golden:
            printout = str(result if options.format == "printout" else format_design(design))
            if found := _compare_with_golden(job.golden, printout, name, options.rtol):
                outcome = outcome._replace(status=Status.DIFFERENT, differences=found)
    except Exception as error:  # one bad deck must not stop the rest
        status, text = failure(error, name)
        outcome = outcome._replace(status=status)
        messages.append(text)
    return outcome._replace(messages="\n".join(filter(None, messages)))


def _compare_with_golden(golden: Path, printout: str, name: str, rtol: float) -> str:
    from ilsd.report.comparison import differences, read_results

    expected = read_results(decode_lines(read_file_bytes(golden), files.shown(golden)), str(golden))
    actual = read_results(printout.split("\n"), name)
    return "".join(f"{name}: {difference}\n" for difference in differences(expected, actual, rtol))


def _save(job: Job, outcome: JobResult) -> JobResult:
    """Write a job's result to its file, and add any failure to its messages."""
    status, text = outcome.status, ""
    if job.output and outcome.result:
        try:
            files.write_file(job.output, outcome.result)
        except InputError as error:
            status, text = failure(error)
    elif job.output and os.path.isfile(job.output):  # noqa: PTH113 (never raises)
        text = f"{files.shown(job.output)}: note: this file is left from an earlier run"
    return outcome._replace(status=status, messages=f"{outcome.messages}\n{text}".strip("\n"))


def _summary(jobs: Sequence[Job], outcomes: Sequence[JobResult]) -> str:
    """Return the table of each input's status and cost."""
    words = [STATUS_WORDS[outcome.status] for outcome in outcomes]
    columns = [
        Column("deck", [files.shown(job.deck) for job in jobs], left=True),
        Column("status", words, left=True),
        Column("cost ($)", [outcome.cost for outcome in outcomes], 0),
    ]
    if any(job.output and job.output.stem != Path(job.deck).stem for job in jobs):
        columns.append(Column("result", [files.shown(job.output or "") for job in jobs], left=True))
    counts = ", ".join(f"{words.count(w)} {w}" for w in STATUS_WORDS.values() if w in words)
    return "\n".join([*table_lines(Table("", columns)), counts])
