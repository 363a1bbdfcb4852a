// `test/public-api.txt` is what users may rely on. After a change that only adds to it, run
// `npx vitest run test/api -u`, and commit the result.
import { readFileSync } from 'node:fs';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { Program } from './rig/program.ts';

const entries = Object.entries(JSON.parse(readFileSync('package.json', 'utf8')).exports)
  .filter(([, formats]) => formats.import)
  .map(([path, formats]) => [`taskq${path.slice(1)}`, formats.import.types]);
const program = ts.createProgram(
  entries.map(([, file]) => file),
  { module: ts.ModuleKind.NodeNext, types: ['node'] },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });

const resolved = (symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
const exportsOf = (file) =>
  checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
const descendants = (node) => [node, ...node.getChildren().flatMap(descendants)];
const isOurs = (node) =>
  !node.getSourceFile().fileName.includes('node_modules') && ts.isSourceFile(node.parent);

/** All that is exported, and all that those declarations mention. */
const declarations = new Set(
  entries.flatMap(([, file]) => exportsOf(file).flatMap((symbol) => resolved(symbol).declarations)),
);
for (const declaration of declarations) {
  for (const name of descendants(declaration).filter(ts.isIdentifier)) {
    const symbol = checker.getSymbolAtLocation(name);
    for (const other of (symbol && resolved(symbol).declarations) ?? []) {
      if (isOurs(other)) declarations.add(other);
    }
  }
}
const nodes = [...declarations].flatMap(descendants);

/** The usage line and the flags of a command and of those below it, without their descriptions. */
async function usageOf(...command) {
  const run = new Program(['dist/cli.js', ...command, '--help']);
  await run.exited;
  const section = (title) =>
    new RegExp(`^${title}:\n(.*?)(\n\n|$(?!\n.))`, 'ms').exec(run.stdout)?.[1] ?? '';
  const flags = section('Options').match(/(?<=^ {2})-.*?(?= {2})/gm);
  const below = section('Commands').match(/(?<=^ {2})(?!help)[\w-]+/gm) ?? [];
  const own = `${/(?<=Usage: ).*/.exec(run.stdout)[0]}\n${flags.map((flag) => `    ${flag}\n`).join('')}`;
  return own + (await Promise.all(below.map((name) => usageOf(...command, name)))).join('');
}

it('the public API is the one in the report', async () => {
  const names = entries.map(([entry, file]) => {
    const sorted = exportsOf(file)
      .map(({ name }) => `    ${name}\n`)
      .sort();
    return `${entry}\n${sorted.join('')}`;
  });
  const texts = [...declarations]
    .sort((a, b) => a.name.text.localeCompare(b.name.text, 'en'))
    .map((node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()));
  const report = [
    '# Exports',
    ...names,
    '# Declarations',
    ...texts,
    '\n# Commands',
    await usageOf(),
  ];
  await expect(report.join('\n')).toMatchFileSnapshot('public-api.txt');
});

it('has no `any`', () => {
  const found = nodes.filter(({ kind }) => kind === ts.SyntaxKind.AnyKeyword);
  expect(found.map(({ parent }) => parent.getText())).toEqual([]);
});

it('says the default of every option', () => {
  const options = nodes.filter(
    (node) =>
      ts.isPropertySignature(node) && node.questionToken && /Options$/.test(node.parent.name?.text),
  );
  const silent = options.filter((node) => !node.getFullText().includes('@default'));
  expect(options.length).toBeGreaterThan(80);
  expect(silent.map((node) => `${node.parent.name.text}.${node.name.getText()}`)).toEqual([]);
});
