// Gives the members of internal classes short names in dist/, which a caller's minifier cannot do. It renames by name alone,
// everywhere at once, so it takes only names that nothing but the package's own property accesses can depend on.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';

const ENTRIES = ['index', 'precise/index', 'models/index', 'node/index', 'cli/main'];
/** Here names are data: flags, file formats, the keys of job files and of formulas, and the exports of WebAssembly. */
const NAMES_ARE_DATA = /\/src\/(cli|node|io|rational|backend\/cpu\/generated)\//;
const LETTERS = 'etnrisoalcuhdfpmgwybvxkzjqETNRISOALCUHDFPMGWYBVXKZJQ';

const wordsOf = (text) => text.match(/[A-Za-z_$][\w$]*/g) ?? [];
const filesIn = (folder, ending) =>
  readdirSync(folder, { recursive: true }).flatMap((file) => (file.endsWith(ending) ? `${folder}/${file}` : []));

function walk(node, visit) {
  visit(node);
  ts.forEachChild(node, (child) => walk(child, visit));
}

/** Those of the classes in src/, less every word of a string, of the public types, and of the platform's and libraries' types. */
function internalMembers() {
  const { compilerOptions } = JSON.parse(readFileSync('tsconfig.json', 'utf8'));
  const { options } = ts.convertCompilerOptionsFromJson(compilerOptions, '.');
  const program = ts.createProgram(
    ENTRIES.map((entry) => resolve(`src/${entry}.ts`)),
    options,
  );
  const members = new Set();
  const kept = new Set(
    filesIn('dist/types', '.d.ts').flatMap((file) => wordsOf(readFileSync(file, 'utf8').replace(/\/\*.*?\*\//gs, ''))),
  );
  for (const file of program.getSourceFiles()) {
    const keepsAll = file.isDeclarationFile || NAMES_ARE_DATA.test(file.fileName.replace(resolve('.'), ''));
    walk(file, (node) => {
      if (keepsAll && ts.isIdentifier(node)) kept.add(node.text);
      // A shader calls its operand X by getX, setX and hasX.
      if (ts.isStringLiteralLike(node) || ts.isTemplateLiteralToken(node))
        for (const word of wordsOf(node.text)) kept.add(word).add(word.replace(/^(get|set|has)/, ''));
      const isMember = ts.isClassElement(node) || (ts.isParameter(node) && node.modifiers);
      if (isMember && node.name && ts.isIdentifier(node.name)) members.add(node.name.text);
    });
  }
  return new Set([...members].filter((name) => name.length > 3 && !kept.has(name)));
}

/** Every place where a file names a property. `isShorthand` if the name stands for a variable too. */
function propertiesIn(source) {
  const places = [];
  walk(source, (node) => {
    const isBinding = ts.isBindingElement(node) && ts.isObjectBindingPattern(node.parent) && !node.dotDotDotToken;
    const isNamed = ts.isPropertyAccessExpression(node) || ts.isClassElement(node) || ts.isObjectLiteralElement(node);
    const name = isBinding ? (node.propertyName ?? node.name) : isNamed && node.name;
    const isShorthand = isBinding ? !node.propertyName : ts.isShorthandPropertyAssignment(node);
    if (name && ts.isIdentifier(name)) places.push({ name: name.text, start: name.getStart(), isShorthand });
  });
  return places.sort((a, b) => a.start - b.start);
}

const members = internalMembers();
const files = filesIn('dist', '.js')
  .sort()
  .map((path) => {
    const text = readFileSync(path, 'utf8');
    return { path, text, places: propertiesIn(ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true)) };
  });
// A bundled library may quote a name of its own, or have a new one already.
const uses = new Map();
for (const { name } of files.flatMap(({ places }) => places)) uses.set(name, (uses.get(name) ?? 0) + 1);
const quoted = new Set(files.flatMap(({ text }) => text.match(/(?<=["'`])\w+(?=["'`])/g) ?? []));
const fresh = [...LETTERS]
  .flatMap((first) => [...LETTERS].map((second) => first + second))
  .filter((name) => !uses.has(name) && !quoted.has(name));
const shortened = new Map([...members].filter((name) => !quoted.has(name)).map((name, k) => [name, fresh[k] ?? name]));

for (const { path, text, places } of files) {
  let [result, done] = ['', 0];
  for (const { name, start, isShorthand } of places.filter(({ name }) => shortened.has(name))) {
    result += text.slice(done, start) + shortened.get(name) + (isShorthand ? `: ${name}` : '');
    done = start + name.length;
  }
  writeFileSync(path, result + text.slice(done));
}
