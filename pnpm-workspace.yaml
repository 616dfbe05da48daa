packages:
  - packages/*
  - apps/*
  - tools/*

updateNotifier: false
verifyDepsBeforeRun: install
onlyBuiltDependencies:
  - esbuild
# It ships prebuilt, and msgpackr works without it.
ignoredBuiltDependencies:
  - msgpackr-extract
