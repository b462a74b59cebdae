import { defineConfig } from "vitest/config";

// Shared by every package: vitest is started in the package's folder and finds this file above it.
export default defineConfig({
  test: {
    include: ["**/*.test.ts"],
    exclude: ["**/node_modules/**", "**/dist/**", "**/.nx/**"],
    // The default leaves one processor idle, which on two is half of them.
    maxWorkers: "100%",
    // Tests start compilers, emulators and worker threads. The limit catches hangs, not slow machines.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
