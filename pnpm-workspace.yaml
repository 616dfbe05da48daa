packages:
  - packages/*
  - apps/*
  - tools/*

verifyDepsBeforeRun: install
onlyBuiltDependencies:
  - esbuild
# It ships prebuilt, and msgpackr works without it.
ignoredBuiltDependencies:
  - msgpackr-extract
