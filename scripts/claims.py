"""Judge each claim of the four papers, and give the cause of each that fails."""

from isostasy.papers.moritz import claims as moritz
from isostasy.papers.rummel import claims as rummel
from isostasy.papers.sjoberg import claims as sjoberg
from isostasy.papers.tenzer import claims as tenzer
from isostasy.pipeline.job import Job
from isostasy.reporting import scorecard
from isostasy.reporting.claims import judge_claims

job = Job(globals())
inputs = job.inputs

cells = scorecard.read_cells_by_id(job.input_paths["cells"])
claims_by_paper = {
    "rummel": rummel.list_claims(cells),
    "moritz": moritz.list_claims(cells, inputs.moritz_solvers["moritz_solvers"].frame),
    "sjoberg": sjoberg.list_claims(cells, inputs.closed_loop),
    "tenzer": tenzer.list_claims(cells, inputs.tenzer_sweep),
}
job.outputs.claims = judge_claims(
    claims_by_paper, inputs.scorecard, job.settings.degree
)
