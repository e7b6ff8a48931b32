# What has changed on purpose since this release. ../README.md explains each section.

reworded:
  "*/comparison.csv": {then: "scalars are fitted", now: "parameters are fitted"}
