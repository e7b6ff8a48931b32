"""List the caption of every table, which is the first line of its Markdown."""

from pathlib import Path

from isostasy.files import store
from isostasy.pipeline.job import Job

job = Job(globals())
folder = Path(job.output_paths["captions"]).parent

captions = {}
for file in map(Path, job.input_paths["files"]):
    if file.suffix == ".md":
        name = file.relative_to(folder).with_suffix("").as_posix()
        first_line = file.read_text(encoding="utf-8").partition("\n")[0]
        captions[name] = first_line.strip("*")
store.save_index(folder, captions)
