#!/usr/bin/env node
import { bundleFor } from "./command-list.js";

// Not require("./..."), which the bundler would take for a pattern of files to include.
module.require(`./commands/${bundleFor(process.argv[2])}.cjs`);
