// Prints, as JSON, the texts that a language's catalogue lacks: `npm run texts -- de [folder under src/]...`
import { readdirSync, readFileSync } from "node:fs";
import ts from "typescript";

const [language = "de", ...folders] = process.argv.slice(2);
const filesIn = (folder, pattern) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => pattern.test(name))
    .sort()
    .map((name) => `${folder}/${name}`);

/** The key of each `t("...")`. One with an English singular has two keys, as i18next names plurals. */
function keysIn(node, found) {
  if (ts.isCallExpression(node) && node.expression.getText() === "t") {
    const [text, options] = node.arguments;
    const plural = options?.getText().includes("defaultValue_one");
    if (text && ts.isStringLiteralLike(text))
      found.push(...(plural ? ["_one", "_other"] : [""]).map((end) => text.text + end));
  }
  ts.forEachChild(node, (child) => void keysIn(child, found));
  return found;
}

const catalogue = Object.assign(
  {},
  ...filesIn(`src/locales/${language}`, /\.json$/).map((file) => JSON.parse(readFileSync(file, "utf8"))),
);
const sources = (folders.length > 0 ? folders : ["."]).flatMap((folder) =>
  filesIn(`src/${folder}`, /(?<!\.test|\.d)\.tsx?$/),
);
const keys = sources.flatMap((file) =>
  keysIn(ts.createSourceFile(file, readFileSync(file, "utf8"), ts.ScriptTarget.Latest, true), []),
);
const missing = keys.filter((key) => !Object.hasOwn(catalogue, key));
console.log(JSON.stringify(Object.fromEntries(missing.map((key) => [key, ""])), null, 2));
