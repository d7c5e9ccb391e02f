// Cuts the declarations under dist/types/ down to what the entries' exports reach. The rest is not public, and may not
// even compile once the members marked @internal are stripped.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';

const FOLDER = resolve('dist/types');
const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.values(exports).flatMap(({ types }) => (types ? resolve(types) : []));
const program = ts.createProgram(entries, { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
const checker = program.getTypeChecker();

/** Statements, and the names within imports and re-exports. */
const kept = new Set();

function keep(declaration) {
  const isName = ts.isImportSpecifier(declaration) || ts.isExportSpecifier(declaration);
  const node = isName ? declaration : ts.findAncestor(declaration, ({ parent }) => parent && ts.isSourceFile(parent));
  if (!node || kept.has(node)) return;
  kept.add(node);
  if (isName) follow(checker.getImmediateAliasedSymbol(checker.getSymbolAtLocation(node.name)));
  else visit(node);
}

function follow(symbol) {
  for (const declaration of symbol?.declarations ?? []) keep(declaration);
}

function visit(node) {
  if (ts.isIdentifier(node)) follow(checker.getSymbolAtLocation(node));
  ts.forEachChild(node, visit);
}

/** With its comment. Nothing, if it is not reached. */
function textOf(statement) {
  const list = statement.importClause?.namedBindings ?? statement.exportClause;
  if (!list?.elements) return kept.has(statement) ? statement.getFullText() : '';
  const names = list.elements.filter((name) => kept.has(name)).map((name) => name.getText());
  return names.length > 0 ? `\n${statement.getText().replace(list.getText(), `{ ${names.join(', ')} }`)}` : '';
}

for (const entry of entries) {
  for (const symbol of checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)))) {
    follow(symbol);
  }
}

// Last first, so that a folder comes after what it holds.
for (const name of readdirSync(FOLDER, { recursive: true }).sort().reverse()) {
  const path = resolve(FOLDER, name);
  const text = program.getSourceFile(path)?.statements.map(textOf).join('');
  // Without `export {}`, a declaration file exports even what it does not mark.
  if (text) writeFileSync(path, `${text.trim()}\nexport {};\n`);
  else if (name.endsWith('.ts') || readdirSync(path).length === 0) rmSync(path, { recursive: true });
}
