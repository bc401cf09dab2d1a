#!/usr/bin/env node
// `pekit FILE...` needs no argument parser and no other command, which take longer to load than it
// takes to run. So the build makes each of the two a file of its own.
const words = process.argv.slice(2);
// No command has a dot or a slash in its name.
const isPlainSummary = /[./\\]/.test(words[0] ?? "") && !words.some((word) => word.startsWith("-"));
require(isPlainSummary ? "./main-summary.cjs" : "./main-commands.cjs");
