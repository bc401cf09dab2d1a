// Installs the dependencies if they are missing or stale.
import { execSync } from "node:child_process";
import { statSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

// npm writes its hidden lock file after every install, a moment before or after the real one.
if (modified("node_modules/.package-lock.json") + 5000 < modified("package-lock.json")) {
  execSync("npm ci --ignore-scripts --include=dev --no-audit --no-fund", {
    stdio: ["ignore", 2, 2],
  });
}
