# The same rules under other settings, for the members of sweeps and for the papers' periods.
# The wildcard is a hash of those settings. Each copy of a rule is named <rule>_variant.
# A rule that is copied here must name the results that it reads with shared(...).
# A rule is absent if the body has no such file, or if a workflow that imports this one leaves the rule out.

VARIANT = f"{OUT}/variants/{{variant}}"


if has_rule("gravity"):

    use rule gravity as gravity_variant with:
        output:
            gravity=f"{VARIANT}/coefficients/gravity.nc",
            gravity_icgem=f"{VARIANT}/coefficients/gravity.gfc",
            compared=directory(f"{VARIANT}/inputs/compared/gravity"),
        log:
            f"{OUT}/logs/variants/{{variant}}/gravity.log",


if has_rule("relief"):

    use rule relief as relief_variant with:
        output:
            relief=f"{VARIANT}/inputs/relief.nc",
            compared=directory(f"{VARIANT}/inputs/compared/relief"),
        log:
            f"{OUT}/logs/variants/{{variant}}/relief.log",


if has_rule("relief_powers"):

    use rule relief_powers as relief_powers_variant with:
        output:
            powers=f"{VARIANT}/coefficients/relief.nc",
        log:
            f"{OUT}/logs/variants/{{variant}}/relief_powers.log",


if has_rule("potentials"):

    use rule potentials as potentials_variant with:
        output:
            potentials=f"{VARIANT}/stripping/potentials.nc",
        log:
            f"{OUT}/logs/variants/{{variant}}/potentials.log",


if has_rule("crust1"):

    use rule crust1 as crust1_variant with:
        output:
            crust1=f"{VARIANT}/inputs/crust1.nc",
        log:
            f"{OUT}/logs/variants/{{variant}}/crust1.log",


if has_rule("crust2"):

    use rule crust2 as crust2_variant with:
        output:
            crust2=f"{VARIANT}/inputs/crust2.nc",
        log:
            f"{OUT}/logs/variants/{{variant}}/crust2.log",


if has_rule("ellipsoid_potentials"):

    use rule ellipsoid_potentials as ellipsoid_potentials_variant with:
        output:
            ellipsoid_potentials=f"{VARIANT}/stripping/ellipsoid_potentials.nc",
        log:
            f"{OUT}/logs/variants/{{variant}}/ellipsoid_potentials.log",


if has_rule("sediments"):

    use rule sediments as sediments_variant with:
        output:
            sediments=f"{VARIANT}/stripping/sediments.nc",
            compared=directory(f"{VARIANT}/inputs/compared/sediments"),
        log:
            f"{OUT}/logs/variants/{{variant}}/sediments.log",


if has_rule("mantle"):

    use rule mantle as mantle_variant with:
        output:
            mantle=f"{VARIANT}/stripping/mantle.nc",
            compared=directory(f"{VARIANT}/inputs/compared/mantle"),
        log:
            f"{OUT}/logs/variants/{{variant}}/mantle.log",


if has_rule("crust_density"):

    use rule crust_density as crust_density_variant with:
        output:
            crust_density=f"{VARIANT}/inputs/crust_density.nc",
            compared=directory(f"{VARIANT}/inputs/compared/crust_density"),
        log:
            f"{OUT}/logs/variants/{{variant}}/crust_density.log",
