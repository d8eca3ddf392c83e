// Writes static/build/NOTICES.txt: the licence of everything that ships in the site or the
// binary. It asks the bundler and the Go linker what that is, and fails if a licence is missing.
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const read = (...path) => readFileSync(join(...path), "utf8").trim();
const go = (args, env) =>
  execFileSync("go", args, { cwd: root, env: { ...process.env, ...env }, encoding: "utf8" }).trim();

function licences(directory) {
  return readdirSync(directory)
    .filter((name) => /^(licen[cs]e|copying|notice|patents|third_party_licenses)/i.test(name))
    .flatMap((name) => {
      const path = join(directory, name);
      return statSync(path).isDirectory() ? readdirSync(path).map((inner) => join(path, inner)) : [path];
    })
    .map((path) => read(path));
}

function notice(title, texts) {
  if (texts.length === 0) throw new Error(`${title} ships with Ergolab, but its licence could not be found.`);
  return [`${"=".repeat(78)}\n${title}`, ...texts].join("\n\n");
}

function goItself() {
  const [version, home] = go(["env", "GOVERSION", "GOROOT"]).split(/\r?\n/);
  // Some distributions move Go's licence out of GOROOT. Its x/ modules carry the same one.
  const places = [home, join(home, ".."), go(["list", "-m", "-f", "{{.Dir}}", "golang.org/x/term"])];
  const place = places.find((directory) => existsSync(join(directory, "LICENSE")));
  return notice(`Go ${version}: its runtime, its standard library and wasm_exec.js`, licences(place));
}

function goModules() {
  const format = "{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}\t{{.Dir}}{{end}}{{end}}";
  const list = (target, env) => go(["list", "-e", "-deps", "-f", format, target], env).split(/\r?\n/);
  const lines = new Set([...list("."), ...list("./wasm", { GOOS: "js", GOARCH: "wasm" })].filter(Boolean));
  return [...lines].sort().map((line) => {
    const [title, directory] = line.split("\t");
    return notice(title, licences(directory));
  });
}

/** For a package that declares the MIT licence but ships no copy: its author, its own credits, and the terms. */
function declaredLicence(directory, { license, author, main }) {
  if (license !== "MIT" || !author) return [];
  const credits = read(directory, main).match(/\/\*!.*?\*\//gs) ?? [];
  const terms = read(root, "LICENSE").replace(/^Copyright .*/m, `Copyright (c) ${author.name ?? author}`);
  return [...credits, terms];
}

function npmPackages() {
  return JSON.parse(read(root, "static/build/packages.json")).map((name) => {
    const directory = join(root, "node_modules", name);
    const manifest = JSON.parse(read(directory, "package.json"));
    const texts = licences(directory);
    return notice(`${name} ${manifest.version}`, texts.length > 0 ? texts : declaredLicence(directory, manifest));
  });
}

const modules = goModules(); // first, since listing them downloads them
const font = notice("STIX Two Math (a subset of the font)", [read(root, "web/src/style/font/OFL.txt")]);
const sections = [notice("Ergolab", [read(root, "LICENSE")]), goItself(), ...modules, ...npmPackages(), font];
writeFileSync(join(root, "static/build/NOTICES.txt"), `${sections.join("\n\n")}\n`);
