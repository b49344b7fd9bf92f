// The report's scripts are joined into one, so they share their top-level names.

const fs = require("node:fs");
const js = require("@eslint/js");

const report = "client/render/report";
const shared = fs.readdirSync(report).filter((name) => name.endsWith(".js"))
  .flatMap((name) => [...fs.readFileSync(`${report}/${name}`, "utf8").matchAll(/^(?:const|function) (\w+)/gm)])
  .map((match) => match[1]);
const globals = (...names) => Object.fromEntries(names.map((name) => [name, "readonly"]));

module.exports = [
  {ignores: ["build*/"]},
  js.configs.recommended,
  {languageOptions: {sourceType: "commonjs", globals: globals("__dirname", "console", "process", "setTimeout")}},
  {
    files: [`${report}/*.js`],
    languageOptions: {sourceType: "script", globals: globals("document", ...shared)},
    rules: {"no-redeclare": ["error", {builtinGlobals: false}], "no-unused-vars": ["error", {vars: "local"}]},
  },
];
