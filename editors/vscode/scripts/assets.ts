// Builds the script and the styles of the page that `sif-solve --report` writes. They are committed, so that
// the crates build with Rust alone. With --check, this fails if they are behind their source.

import fs from "node:fs";
import path from "node:path";
import { buildSync } from "esbuild";

const EXTENSION = path.resolve(__dirname, "..");
const BANNER = "/* Generated from editors/vscode/view by `npm run assets`. */";

const { outputFiles } = buildSync({
  absWorkingDir: EXTENSION,
  entryPoints: ["view/report.ts", "view/report.css"],
  outdir: "../../sif-page/assets",
  banner: { js: BANNER, css: BANNER },
  bundle: true,
  minify: true,
  target: "es2023",
  write: false,
});

for (const { path: file, text } of outputFiles) {
  if (!process.argv.includes("--check")) {
    fs.writeFileSync(file, text);
  } else if (fs.readFileSync(file, "utf8") !== text) {
    console.error(`error: ${file} is behind its source; run \`npm run assets\``);
    process.exitCode = 1;
  }
}
