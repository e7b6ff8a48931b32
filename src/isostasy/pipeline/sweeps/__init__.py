"""Parameter sweeps, which solve one model many times with different settings.

Each solution is a *member*. The modules, in the order in which a run uses them:

    members   expand a sweep's block in the config into the settings of its members
    batches   deal the members into jobs, and tell the rules what each job reads
    scorer    solve and score the members of one batch, and keep their results
    cube      join the batches into the sweep's table and its netCDF cube
    best      solve the best member again, for all that its model gives
    spread    accumulate the mean and the standard deviation of the members' maps
    records   say what those results were made from
"""
