// Makes a fresh clone ready to run.
await import("./install.mjs");
await import("./build.mjs");
