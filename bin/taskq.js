#!/usr/bin/env node
// A package manager links the command before the build has run, so its file must be there already.
import '../dist/cli.js';
