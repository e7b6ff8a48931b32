# Start short jobs from warm interpreters. Snakemake has no setting for this, so one of its methods is wrapped.

import subprocess
import sys

from snakemake.script import PythonScript

from isostasy.pipeline import workers


def execute_script(script, path, edit=False, usual=PythonScript.execute_script):
    """Only our own scripts, and only if they need no environment or threads of their own."""
    apart = script.conda_env or script.container_img or script.env_modules or script.shadow_dir
    if apart or script.threads > 1 or "isostasy.pipeline.job" not in script.source:
        usual(script, path, edit)
    elif status := workers.run(str(path)):
        raise subprocess.CalledProcessError(status, f"python {path}")


if sys.platform == "linux":  # elsewhere it is not safe to fork after importing NumPy
    PythonScript.execute_script = execute_script
