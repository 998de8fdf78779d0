import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";

const DENIED_NAMES = `companion demand demands doubt draft fault faults fits folder folders holder
  holders holds judge made moment place places refuse say sketch spelling stated verdict verdicts
  wanted way`.split(/\s+/);

export default defineConfig(
  { ignores: ["dist", "embedded", "generated", ".scratch"] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    files: ["generator/**", "scripts/**"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  {
    // A property test whose promise is not awaited cannot fail.
    files: ["generator/**/*.ts", "scripts/**/*.ts", "test/**/*.ts"],
    languageOptions: { parserOptions: { project: "tsconfig.lint.json" } },
    rules: { "@typescript-eslint/no-floating-promises": "error" },
  },
  {
    // Everyday words, each of which has a standard term: index or path, directory, expected, and so on.
    rules: { "id-denylist": ["error", ...DENIED_NAMES] },
  },
  { files: ["test/**"], rules: { "@typescript-eslint/no-non-null-assertion": "off" } },
);
