packages:
  - packages/*
  - bench
  - test

# These ship prebuilt binaries, so their install scripts are not needed.
ignoredBuiltDependencies:
  - esbuild
  - msgpackr-extract
