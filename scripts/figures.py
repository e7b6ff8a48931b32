"""Draw one group of figures."""

from importlib import import_module

from isostasy.files import store
from isostasy.pipeline.job import Job

job = Job(globals())
formats = ("png", "pdf") if job.settings["figures"]["pdf"] else ("png",)
captions = {}
with store.atomic(job.output["figures"], folder=True) as folder:
    for name, caption, figure in import_module(f"isostasy.plots.{job.wildcards['group']}").draw(job, job.settings):
        captions[name] = caption
        for suffix in formats:
            # Without a date, the same figure is the same file.
            figure.savefig(folder / f"{name}.{suffix}", metadata={"CreationDate": None} if suffix == "pdf" else None)
    store.save_index(folder, captions)
