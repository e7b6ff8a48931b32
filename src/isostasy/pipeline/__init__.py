"""What joins the science to Snakemake: settings, the plan of jobs, and the frame that each script runs in."""
