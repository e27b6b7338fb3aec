const { configs } = require("@eslint/js");
const globals = require("globals");

module.exports = [{ ignores: ["artifacts/", "dist/"] }, configs.recommended, { files: ["**/*.cjs"], languageOptions: { globals: globals.node } }];
