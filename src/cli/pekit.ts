#!/usr/bin/env node
// Compiling every command takes longer than most of them run. So the build makes each main-*.ts a
// file of its own, and the commands that are run most often load only themselves.
const [first = "", ...rest] = process.argv.slice(2);
// Without options, the summary and scan need no argument parser either.
const isPlain = ![first, ...rest].some((word) => word.startsWith("-"));

function chooseMain(): string {
  // No command has a dot or a slash in its name.
  if (isPlain && /[./\\]/.test(first)) return "summary";
  if (isPlain && first === "scan" && rest.length > 0) return "plain-scan";
  return ["scan", "dump", "edit"].includes(first) ? first : "commands";
}

// Not require("./..."), which the bundler would take for a pattern of files to include.
module.require(`./main-${chooseMain()}.cjs`);
