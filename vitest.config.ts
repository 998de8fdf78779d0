import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // Generated code imports the built package, which Node loads much faster than Vite does.
    // Vite does not transform .cts files.
    server: { deps: { external: [/\/dist\/(core|runtime)\//, /\.cts$/] } },
    // The default leaves one core idle, which on two cores is half of them.
    maxWorkers: "100%",
    // Some tests generate and compile whole guides.
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
