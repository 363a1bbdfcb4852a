// The two formats that every package is built in.

export const ESM = { format: 'esm', fixedExtension: false, dts: true };

export const COMMONJS = {
  ...ESM,
  format: 'cjs',
  // Jest refuses `import()` in CommonJS, so it becomes a `require`.
  outputOptions: { dynamicImportInCjs: false },
};
