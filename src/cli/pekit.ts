#!/usr/bin/env node
// Compiling every command takes longer than most of them run. So the build makes each main-*.ts a
// file of its own, and the commands that are run most often load only themselves.
const words = process.argv.slice(2);
const [first = ""] = words;
// No command has a dot or a slash in its name. `pekit FILE...` needs no argument parser either.
const isPlainSummary = /[./\\]/.test(first) && !words.some((word) => word.startsWith("-"));
const main = isPlainSummary
  ? "summary"
  : ["scan", "dump", "edit"].includes(first)
    ? first
    : "commands";
// Not require("./..."), which the bundler would take for a pattern of files to include.
module.require(`./main-${main}.cjs`);
