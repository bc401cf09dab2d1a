import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const tier = (name: string, timeout: number) => ({
  extends: true as const,
  test: {
    name,
    include: [`test/${name}/**/*.test.ts`],
    testTimeout: timeout,
    hookTimeout: timeout,
  },
});

export default defineConfig({
  resolve: { alias: { "#hashes": fileURLToPath(new URL("src/node/hashes.ts", import.meta.url)) } },
  // The timeouts only end a hang; no test measures time.
  test: { maxWorkers: 2, projects: [tier("unit", 60_000), tier("interop", 600_000)] },
});
