# Start short local jobs from warm interpreters. Snakemake has no setting for this, so one of its methods is wrapped.

import subprocess
import sys

from snakemake.script import PythonScript

from isostasy.pipeline import workers


def use_workers():
    """Only on Linux, where forking is safe, and for jobs that need no environment or threads of their own."""
    usual = PythonScript.execute_script

    def execute_script(script, path, edit=False):
        if script.threads > 1 or script.conda_env or script.container_img or script.env_modules or script.shadow_dir:
            usual(script, path, edit)
        elif status := workers.run(str(path), script.resources.tmpdir):
            raise subprocess.CalledProcessError(status, f"python {path}")

    if sys.platform == "linux":
        PythonScript.execute_script = execute_script
