const { configs } = require("@eslint/js");
const globals = require("globals");

const writesMarkup = ["innerHTML", "outerHTML", "insertAdjacentHTML", "setHTMLUnsafe", "srcdoc", "write"];

module.exports = [
  { ignores: ["artifacts/", "dist/"] },
  configs.recommended,
  { files: ["**/*.cjs"], languageOptions: { globals: globals.node } },
  { files: ["**/*.js"], languageOptions: { globals: globals.browser } },
  {
    files: ["src/**/*.js"],
    rules: {
      "no-restricted-properties": ["error", ...writesMarkup.map((property) => ({ property, message: "Text must never become markup." }))],
      "no-eval": "error",
      "no-new-func": "error",
      eqeqeq: "error",
    },
  },
];
