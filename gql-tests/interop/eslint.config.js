import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["**/.venv"] },
  js.configs.recommended,
  { files: ["gql-tests/**/*.js"], languageOptions: { globals: globals.node } },
  { files: ["gql-http/**/*.js"], languageOptions: { sourceType: "script", globals: globals.browser } },
];
