import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';

const { options } = ts.parseJsonConfigFileContent(
  ts.readConfigFile('tsconfig.json', ts.sys.readFile).config,
  ts.sys,
  process.cwd(),
);
const sources = ts.sys.readDirectory(
  process.cwd(),
  ['.ts', '.tsx'],
  ['**/node_modules', '**/dist'],
  ['packages'],
);

/** The files of the packages that it imports in any way: for values, for types or lazily. */
function importsOf(file) {
  return ts
    .preProcessFile(readFileSync(file, 'utf8'))
    .importedFiles.map(({ fileName }) => ts.resolveModuleName(fileName, file, options, ts.sys))
    .map(({ resolvedModule }) => resolvedModule?.resolvedFileName)
    .filter((resolved) => sources.includes(resolved));
}

function circlesIn(graph) {
  const circles = [];
  const seen = new Set();
  const visit = (file, path) => {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file]);
    if (seen.has(file)) return;
    seen.add(file);
    for (const next of graph.get(file)) visit(next, [...path, file]);
  };
  for (const file of graph.keys()) visit(file, []);
  return circles.map((circle) => circle.map((file) => relative('packages', file)).join(' → '));
}

it('no file of any package is in an import circle', () => {
  const graph = new Map(sources.map((file) => [file, importsOf(file)]));
  expect([...graph.values()].flat().length).toBeGreaterThan(sources.length);
  expect(circlesIn(graph)).toEqual([]);
});
